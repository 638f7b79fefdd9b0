<edges>
    <edge id="AT" from="west" to="2R" speed="20" allow="rail"/>
    <edge id="BT" from="south" to="4R" speed="20" allow="rail"/>
    <edge id="1T.normal" from="2R" to="1" speed="20" allow="rail"/>
    <edge id="1T.reverse" from="4R" to="1" speed="20" allow="rail"/>
    <edge id="1T.points" from="1" to="c" speed="20" allow="rail"/>
    <edge id="ET" from="c" to="east" speed="20" allow="rail"/>
</edges>
