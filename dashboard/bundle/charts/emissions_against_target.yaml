slice_name: Furnaces' emissions against target
viz_type: mixed_timeseries
params:
  viz_type: mixed_timeseries
  x_axis: fiscal_year
  metrics: [actual, partial]
  seriesType: bar
  stack: Stack
  metrics_b: [target, after_started, after_plan]
  seriesTypeB: line
  markerEnabledB: true
  markerSizeB: 8
  showTooltipTotal: false
  showTooltipPercentage: false
  y_axis_format: ',.0f'
  y_axis_title: t CO2 a year
  y_axis_title_margin: 60
  y_axis_title_position: Left
  show_legend: true
  legendType: scroll
  rich_tooltip: true
  row_limit: 10000
uuid: ffed4835-c5bf-5410-97b8-b559c4c758c0
dataset_uuid: 2403bfec-1de9-5749-93d3-de6f648ad9e4
version: 1.0.0
