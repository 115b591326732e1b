dashboard_title: fuelswitch
slug: fuelswitch
published: true
uuid: b340e8de-205f-525d-a3ee-63d9e33eb7df
version: 1.0.0
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID:
    id: ROOT_ID
    type: ROOT
    children: [GRID_ID]
  GRID_ID:
    id: GRID_ID
    type: GRID
    children: [ROW-1, ROW-2, ROW-3, ROW-4, ROW-5]
  ROW-1:
    id: ROW-1
    type: ROW
    children: [CHART-totals]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-totals:
    id: CHART-totals
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-1]
    meta: {chartId: 1, uuid: 66628ccf-f64f-5ddc-b486-6d55207bda37, width: 12, height: 17}
  ROW-2:
    id: ROW-2
    type: ROW
    children: [CHART-emissions_against_target, CHART-reductions_by_site]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-emissions_against_target:
    id: CHART-emissions_against_target
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-2]
    meta: {chartId: 2, uuid: ffed4835-c5bf-5410-97b8-b559c4c758c0, width: 7, height: 45}
  CHART-reductions_by_site:
    id: CHART-reductions_by_site
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-2]
    meta: {chartId: 3, uuid: 8b0fc5cf-89b4-5261-aa67-623e8f340822, width: 5, height: 45}
  ROW-3:
    id: ROW-3
    type: ROW
    children: [CHART-cost_curve, CHART-cost_curve_bars]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-cost_curve:
    id: CHART-cost_curve
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-3]
    meta: {chartId: 4, uuid: 3a671de5-1bf4-5ac0-a16e-3c468fb200ea, width: 6, height: 50}
  CHART-cost_curve_bars:
    id: CHART-cost_curve_bars
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-3]
    meta: {chartId: 5, uuid: 27ae8f9e-6a51-5ea4-ab74-c6be08fc4cfb, width: 6, height: 50}
  ROW-4:
    id: ROW-4
    type: ROW
    children: [CHART-coverage]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-coverage:
    id: CHART-coverage
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-4]
    meta: {chartId: 6, uuid: 2168008a-85f4-5a32-957d-bbd4463fd07e, width: 12, height: 72}
  ROW-5:
    id: ROW-5
    type: ROW
    children: [CHART-emissions_by_year, CHART-reductions_by_run]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-emissions_by_year:
    id: CHART-emissions_by_year
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-5]
    meta: {chartId: 7, uuid: 63eea3a1-227d-5c48-90c5-a1ba03873925, width: 7, height: 38}
  CHART-reductions_by_run:
    id: CHART-reductions_by_run
    type: CHART
    children: []
    parents: [ROOT_ID, GRID_ID, ROW-5]
    meta: {chartId: 8, uuid: e056da99-44a8-5da1-826b-0b5f7fb3087d, width: 5, height: 38}
metadata:
  color_scheme: supersetColors
  color_scheme_domain: []
  shared_label_colors: []
  map_label_colors: {}
  filter_bar_orientation: HORIZONTAL
  cross_filters_enabled: false
  label_colors: {actual: '#1f6f8b', partial: '#c3ccd2', target: '#c0392b', after_started: '#e69f00', after_plan: '#009e73',
    started: '#1f6f8b', planned: '#8fc6d9', chosen: '#009e73', not_chosen: '#8d99a1', scope_1: '#1f6f8b', scope_2: '#8fc6d9'}
  native_filter_configuration:
  - id: NATIVE_FILTER-site
    type: NATIVE_FILTER
    name: Target of
    filterType: filter_select
    targets:
    - datasetUuid: 2403bfec-1de9-5749-93d3-de6f648ad9e4
      column: {name: site}
    controlValues: {multiSelect: false, enableEmptyFilter: false, defaultToFirstItem: true, sortAscending: true}
    cascadeParentIds: []
    requiredFirst: true
    defaultDataMask:
      filterState: {}
      extraFormData: {}
    scope:
      rootPath: [ROOT_ID]
      excluded: [1, 3, 4, 5, 6, 7, 8]
  - id: NATIVE_FILTER-scenario
    type: NATIVE_FILTER
    name: Scenario
    filterType: filter_select
    targets:
    - datasetUuid: 9fd9ddd5-9559-51c8-a8a1-a2779b015e62
      column: {name: scenario}
    controlValues: {multiSelect: false, enableEmptyFilter: true, defaultToFirstItem: false, sortAscending: true}
    cascadeParentIds: []
    defaultDataMask:
      filterState:
        value: [base]
        label: base
      extraFormData:
        filters:
        - col: scenario
          op: IN
          val: [base]
    scope:
      rootPath: [ROOT_ID]
      excluded: [1, 2, 3, 6, 7, 8]
