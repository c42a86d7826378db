<additional>
    <vTypeDistribution id="mix">
        <vType id="car" probability="0.9" length="4.5" tau="0.9" sigma="0.4" speedFactor="normc(0.95,0.1,0.7,1.15)"/>
        <vType id="truck" probability="0.1" vClass="truck" length="12" maxSpeed="24" sigma="0.4"/>
    </vTypeDistribution>
    <route id="eastbound" edges="east1 east2"/>
    <route id="westbound" edges="west1 west2"/>
</additional>
