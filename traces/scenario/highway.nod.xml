<nodes>
    <node id="west" x="0" y="0"/>
    <node id="works" x="2400" y="0"/>
    <node id="east" x="3000" y="0"/>
</nodes>
