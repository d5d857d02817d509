import { readFileSync, writeFileSync } from 'node:fs';
import { chart } from './chart.js';
import { type Bar, markdown, type Report } from './report.js';

const PAGE = new URL('../../../docs/performance.md', import.meta.url);
const CHART = new URL('performance.svg', PAGE);

/**
 * Replaces the suite's marked region, or adds one at the end. The chart's figures sit in the regions as comments, so
 * the chart matches the page even when only some suites ran.
 */
export function writeDocs(suite: string, report: Report, provenance: string): void {
  const [open, close] = [`<!-- bench:${suite} -->`, `<!-- /bench:${suite} -->`];
  let page = readFileSync(PAGE, 'utf8');
  if (!page.includes(open)) page += `\n## ${suite}\n\n${open}\n${close}\n`;
  const end = page.indexOf(close);
  if (end < 0) throw new Error(`docs/performance.md has ${open} but no ${close}`);
  const comments = (report.bars ?? []).map(({ label, ratio }) => `<!-- bar ${ratio.toPrecision(4)} ${label} -->\n`);
  const region = `${open}\n${markdown(report)}\n\n${provenance}\n${comments.join('')}`;
  page = page.slice(0, page.indexOf(open)) + region + page.slice(end);
  writeFileSync(PAGE, page);
  const bars = [...page.matchAll(/<!-- bar (\S+) (.+) -->/g)].map(
    ([, ratio, label]): Bar => ({ label, ratio: +ratio }),
  );
  if (bars.length > 0) writeFileSync(CHART, chart(bars));
}
