<routes>
    <flow id="east" type="mix" route="eastbound" begin="0" end="700" vehsPerHour="6000" departLane="free" departSpeed="avg"/>
    <flow id="west" type="mix" route="westbound" begin="0" end="700" vehsPerHour="6000" departLane="free" departSpeed="avg"/>
</routes>
