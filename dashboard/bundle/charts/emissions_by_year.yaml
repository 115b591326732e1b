slice_name: Furnaces' emissions on record (sites with a complete year)
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: fiscal_year
  metrics: [scope_1, scope_2, partial]
  sort_series_type: name
  sort_series_ascending: true
  stack: Stack
  x_axis_sort: fiscal_year
  x_axis_sort_asc: true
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
uuid: 63eea3a1-227d-5c48-90c5-a1ba03873925
dataset_uuid: 6e534532-458e-5474-969c-e3324260fade
version: 1.0.0
