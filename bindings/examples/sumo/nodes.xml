<nodes>
    <node id="west" x="-1050" y="0"/>
    <node id="south" x="-840" y="-630"/>
    <!-- To SUMO our signals are traffic lights, and the switch has no right of way of its own. -->
    <node id="2R" x="-50" y="0" type="traffic_light"/>
    <node id="4R" x="-40" y="-30" type="traffic_light"/>
    <node id="1" x="0" y="0" type="unregulated"/>
    <node id="c" x="50" y="0"/>
    <node id="east" x="1050" y="0"/>
</nodes>
