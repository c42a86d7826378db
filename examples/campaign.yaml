vehicles: 50:250:50
tx-us: [254, 332]
mac: [cidc, "80211p:w=64"]
rounds: 20
