<additional>
    <!-- A detector counts a train until its tail has left, as a track circuit does. -->
    <laneAreaDetector id="AT" lane="AT_0" pos="0" endPos="-0.1" file="NUL"/>
    <laneAreaDetector id="BT" lane="BT_0" pos="0" endPos="-0.1" file="NUL"/>
    <laneAreaDetector id="1T.normal" lane="1T.normal_0" pos="0" endPos="-0.1" file="NUL"/>
    <laneAreaDetector id="1T.reverse" lane="1T.reverse_0" pos="0" endPos="-0.1" file="NUL"/>
    <laneAreaDetector id="1T.points" lane="1T.points_0" pos="0" endPos="-0.1" file="NUL"/>
    <laneAreaDetector id="ET" lane="ET_0" pos="0" endPos="-0.1" file="NUL"/>

    <!-- Left alone, these two would reach the switch together. -->
    <vType id="train" vClass="rail" length="150" accel="0.7" decel="0.9" sigma="0" speedDev="0"/>
    <vehicle id="A" type="train" depart="70" departSpeed="20"><route edges="AT 1T.normal 1T.points ET"/></vehicle>
    <vehicle id="B" type="train" depart="72" departSpeed="20"><route edges="BT 1T.reverse 1T.points ET"/></vehicle>
</additional>
