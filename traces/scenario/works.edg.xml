<!-- For the jam: the last 600 m eastbound shrink to one lane at 60 km/h. -->
<edges>
    <edge id="east2" from="works" to="east" numLanes="1" speed="16.67"/>
</edges>
