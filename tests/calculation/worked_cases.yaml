# One furnace each, from 3-year averages. "The tool" is the Ministry of the Environment's furnace fuel-switch tool v1.0.
- name: A heavy oil to LNG with self-consumption
  source: Worked from the tool, eq. 1 to 15 and tables 1 and 2
  purchases: [{fuel: heavy_oil_a, quantity: 1000, unit: kL, unit_price: 95, price_unit: 千円/kL}]
  furnace: {target_fuel: lng, lng_self_consumption_pct: 1.5, target_price: 118, target_price_unit: 千円/t}
  expect:
    baseline_energy_gj: 38900     # 1000 x 38.90
    baseline_co2_t: 2750          # 1000 x 2.75
    baseline_cost: 95000000       # 1000 x 95,000
    project_quantity: 721.81901   # 38900 / 54.70 x 1.015
    project_energy_gj: 39483.5    # 38900 x 1.015
    project_co2_t: 2013.8750      # 721.81901 x 2.79
    co2_reduction_t: 736.1250
    project_cost: 85174643.5      # 721.81901 x 118,000
    baseline_crude_oil_kl: 1003.62  # 38900 x 0.0258

- name: Self-consumption is for LNG alone
  source: Worked from the tool, eq. 10; eq. 11 applies only to LNG
  purchases: [{fuel: kerosene, quantity: 450, unit: kL}]
  furnace: {target_fuel: city_gas, lng_self_consumption_pct: 5}
  expect: {project_quantity: 364.9, project_co2_t: 828.323}  # 450 x 36.49 / 45; x 2.27

- name: Two fuels, one of them LPG by volume and priced by volume
  source: Worked from the tool, eq. 1 to 9 and 17
  purchases:
    - {fuel: heavy_oil_c, quantity: 100, unit: kL, unit_price: 80, price_unit: 円/L}
    - {fuel: lpg, quantity: 4580, unit: m3, unit_price: 0.3, price_unit: 千円/m3}
  furnace: {target_fuel: crude_oil}
  expect:
    baseline_energy_gj: 4678.8    # 100 x 41.78 + 10 x 50.08
    baseline_co2_t: 339.9         # 310 + 29.9
    baseline_cost: 9374000        # 8,000,000 + 4580 x 300
    project_quantity: 122.28960   # 4678.8 / 38.26

- name: Invoiced city gas, to gas priced per Nm3
  source: Worked from the tool, appendix A3
  purchases: [{fuel: city_gas, quantity: 100000, unit: m3, unit_price: 90, price_unit: 円/m3}]
  furnace: {target_fuel: city_gas, target_price: 90, target_price_unit: 円/Nm3}
  expect: {baseline_energy_gj: 4176.9, baseline_cost: 9000000, project_cost: 8353800}  # 92.82 x 45; 92,820 x 90

- name: A medium-pressure meter
  source: Worked from the tool, eq. 18
  purchases: [{fuel: city_gas, quantity: 102306, unit: m3, meter_pressure_kpa: 98.675}]
  furnace: {target_fuel: lng}
  expect: {baseline_energy_gj: 8353.8}  # 102306 x 200 / 102.306 = 200,000 m3; x 0.9282 x 45 / 1000

- name: A meter at the low-pressure limit is not corrected
  source: Worked from the tool, eq. 18, which is for pressures over 2.5 kPa
  purchases: [{fuel: city_gas, quantity: 100000, unit: m3, meter_pressure_kpa: 2.5}]
  furnace: {target_fuel: lng}
  expect: {baseline_energy_gj: 4176.9}

- name: Gas at 25 °C and 100 kPa
  source: Worked from the tool, eq. 16
  purchases: [{fuel: city_gas, quantity: 1000000, unit: m3_satp}]
  furnace: {target_fuel: lng}
  expect: {baseline_co2_t: 2052.534}  # 904.2 x 2.27

- name: Fuel invoiced as heat, and electricity in the crude-oil equivalent
  source: Worked from the tool's table 1, and 省エネ法施行規則 article 4
  purchases: [{fuel: lng, quantity: 5470, unit: GJ}, {fuel: electricity, quantity: 100000, unit: kWh}]
  furnace: {target_fuel: lng, furnace_type: electric}
  expect:
    baseline_energy_gj: 5830          # 5470 + 100 x 3.6
    baseline_co2_t: 321.3             # 100 x 2.79 + 100 x 0.423
    baseline_crude_oil_kl: 163.4172   # (5470 + 100 x 8.64) x 0.0258
