export interface Report {
  /** What was measured, and in which unit. */
  caption: string;
  /** The first row of each is its header. */
  tables: string[][][];
  targets: Target[];
  /** For the chart: how many times better sparqlp is than the best peer. */
  bars?: Bar[];
  /** For the results file. */
  figures: unknown;
}

export interface Target {
  goal: string;
  measured: string;
  /** Undefined if the run lacks what the target needs. */
  met: boolean | undefined;
}

export interface Bar {
  label: string;
  ratio: number;
}

export function atLeast(goal: string, value: number | undefined, bound: number, show = times): Target {
  return { goal, measured: show(value), met: value === undefined ? undefined : value >= bound };
}

export function atMost(goal: string, value: number | undefined, bound: number, show = times): Target {
  return { goal, measured: show(value), met: value === undefined ? undefined : value <= bound };
}

/** Where sparqlp failed or was contradicted, its targets are missed, whatever else was measured. */
export function unlessFaulted(contest: { faulted(engine: string): boolean }, targets: Target[]): Target[] {
  if (!contest.faulted('sparqlp')) return targets;
  return targets.map(({ goal }) => ({ goal, measured: 'no agreed answer from sparqlp', met: false }));
}

export function bar(label: string, ratio: number | undefined): Bar[] {
  return ratio === undefined ? [] : [{ label, ratio }];
}

/** Three significant digits, or a whole number from 100 on. */
export function figure(value: number | undefined): string {
  if (value === undefined) return '–';
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);
}

export function times(ratio: number | undefined): string {
  return ratio === undefined ? '–' : `${figure(ratio)}×`;
}

export function percent(share: number | undefined): string {
  return share === undefined ? '–' : `${(100 * share).toFixed(1)}%`;
}

export function megabytes(bytes: number): string {
  return bytes > 0 ? figure(bytes / 1e6) : '–';
}

export function markdown({ caption, tables, targets }: Report): string {
  const verdicts = targets.map(({ goal, measured, met }) => {
    return [goal, measured, met === undefined ? 'not measured' : met ? 'met' : '**missed**'];
  });
  const targetTables = verdicts.length > 0 ? [[['Target', 'Measured', 'Result'], ...verdicts]] : [];
  return [caption, ...[...tables, ...targetTables].map(table)].join('\n\n');
}

function table([header, ...rows]: string[][]): string {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  const all = [header, rule, ...rows];
  const widths = header.map((_, column) => Math.max(...all.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column]);
  return all.map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
