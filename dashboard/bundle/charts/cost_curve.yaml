slice_name: Cost curve
viz_type: echarts_timeseries_step
params:
  viz_type: echarts_timeseries_step
  x_axis: reduction_t
  metrics: [chosen, not_chosen]
  seriesType: end
  area: true
  opacity: 0.6
  x_axis_title: CO2 reduction, t a year
  x_axis_title_margin: 30
  x_axis_number_format: ',.0f'
  truncateXAxis: false
  showTooltipTotal: false
  showTooltipPercentage: false
  y_axis_format: ',.0f'
  y_axis_title: Cost per t CO2
  y_axis_title_margin: 60
  y_axis_title_position: Left
  show_legend: true
  legendType: scroll
  rich_tooltip: true
  row_limit: 10000
uuid: 3a671de5-1bf4-5ac0-a16e-3c468fb200ea
dataset_uuid: 9fd9ddd5-9559-51c8-a8a1-a2779b015e62
version: 1.0.0
