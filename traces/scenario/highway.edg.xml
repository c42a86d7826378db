<!-- 3 km, three lanes each way, 120 km/h. -->
<edges>
    <edge id="east1" from="west" to="works" numLanes="3" speed="33.33"/>
    <edge id="east2" from="works" to="east" numLanes="3" speed="33.33"/>
    <edge id="west1" from="east" to="works" numLanes="3" speed="33.33"/>
    <edge id="west2" from="works" to="west" numLanes="3" speed="33.33"/>
</edges>
