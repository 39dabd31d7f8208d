// The few kinds of panel that the dashboards are made of. A query is a pair: its legend, and its PromQL.
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import * as prometheus from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as table from '@grafana/grafana-foundation-sdk/table';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

export const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

const refIdOf = (index) => String.fromCharCode('A'.charCodeAt(0) + index);

const targetsOf = (queries) =>
  queries.map(([legend, expr], index) =>
    new prometheus.DataqueryBuilder().datasource(DATASOURCE).refId(refIdOf(index)).legendFormat(legend).expr(expr),
  );

/** `colours` gives the value from which each colour holds, in rising order. */
const thresholdsOf = (colours, base = 'green') =>
  new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...Object.entries(colours).map(([color, value]) => ({ value, color }))]);

export const LAG_COLOURS = { orange: 60, red: 300 };

/** A third of the width. `empty` says what it means that a job has no such series. */
export function graph({ title, about, unit, queries, empty = 'No data', isStacked = false, width = 8 }) {
  const { LegendDisplayMode, LegendPlacement, SortOrder, StackingMode, TooltipDisplayMode } = common;
  const panel = new timeseries.PanelBuilder()
    .title(title)
    .description(about)
    .datasource(DATASOURCE)
    .targets(targetsOf(queries).map((target) => target.range()))
    .span(width)
    .height(8)
    .unit(unit)
    .axisSoftMin(0)
    .noValue(empty)
    .fillOpacity(isStacked ? 40 : 8)
    .showPoints(common.VisibilityMode.Never)
    .stacking(new common.StackingConfigBuilder().mode(isStacked ? StackingMode.Normal : StackingMode.None))
    .tooltip(new common.VizTooltipOptionsBuilder().mode(TooltipDisplayMode.Multi).sort(SortOrder.Descending))
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(LegendDisplayMode.List)
        .placement(LegendPlacement.Bottom),
    );
  return unit === 'percentunit' ? panel.axisSoftMax(1) : panel;
}

/** One figure as it is now, in a sixth of the width. Without `colours` it is neither good nor bad. */
export function figure({ title, about, unit, query, colours, base = colours ? 'green' : 'text' }) {
  return new stat.PanelBuilder()
    .title(title)
    .description(about)
    .datasource(DATASOURCE)
    .targets(targetsOf([[title, query]]).map((target) => target.instant()))
    .span(4)
    .height(4)
    .unit(unit)
    .thresholds(thresholdsOf(colours ?? {}, base))
    .colorMode(common.BigValueColorMode.Value)
    .graphMode(common.BigValueGraphMode.None)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']));
}

/** A row for each set of labels and a column for each query, with the highest of the first column on top. */
export function ranking({ title, about, columns, height }) {
  const targets = targetsOf(columns.map(({ name, query }) => [name, query]));
  const renameByName = Object.fromEntries(columns.map(({ name }, index) => [`Value #${refIdOf(index)}`, name]));
  const panel = new table.PanelBuilder()
    .title(title)
    .description(about)
    .datasource(DATASOURCE)
    .targets(targets.map((target) => target.instant().format(prometheus.PromQueryFormat.Table)))
    .span(24)
    .height(height)
    .withTransformation({ id: 'merge', options: {} })
    .withTransformation({ id: 'organize', options: { excludeByName: { Time: true }, renameByName } })
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(columns[0].name).desc(true)]);
  for (const { name, unit, colours } of columns) {
    const colouring = colours && [
      { id: 'thresholds', value: thresholdsOf(colours).build() },
      { id: 'custom.cellOptions', value: { type: 'color-text' } },
    ];
    panel.overrideByName(name, [{ id: 'unit', value: unit }, ...(colouring ?? [])]);
  }
  return panel;
}

/** `rows` holds the panels of each row, by its title. */
export function dashboardOf({ uid, title, about, variables = [], rows }) {
  const builder = new dashboard.DashboardBuilder(title)
    .uid(uid)
    .description(about)
    .tags(['millrace'])
    .time({ from: 'now-1h', to: 'now' })
    .refresh('30s')
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(
      new dashboard.DashboardLinkBuilder('Millrace')
        .type(dashboard.DashboardLinkType.Dashboards)
        .tags(['millrace'])
        // The default would hide the link in a menu.
        .placement(undefined)
        .keepTime(true),
    )
    .variables([
      new dashboard.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'),
      ...variables,
    ]);
  let id = 0;
  for (const [rowTitle, panels] of Object.entries(rows)) {
    builder.withRow(new dashboard.RowBuilder(rowTitle).id(++id));
    for (const panel of panels) builder.withPanel(panel.id(++id));
  }
  return builder.build();
}

export const labelVariable = (label, series) =>
  new dashboard.QueryVariableBuilder(label)
    .datasource(DATASOURCE)
    .query(`label_values(${series}, ${label})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);
