import { type Bar, times } from './report.js';

const WIDTH = 760;
const LEFT = 290;
const RIGHT = WIDTH - 70;
const TOP = 66;
const ROW = 30;

/** Bars from the line of equality on a logarithmic axis, so that twice as good and half as good look alike. */
export function chart(bars: Bar[]): string {
  const powers = bars.map(({ ratio }) => Math.log2(ratio));
  const lowest = Math.floor(Math.min(0, ...powers));
  const highest = Math.ceil(Math.max(1, ...powers));
  const x = (power: number): number => Math.round(LEFT + ((power - lowest) / (highest - lowest)) * (RIGHT - LEFT));
  const bottom = TOP + bars.length * ROW;
  const shapes: string[] = [];
  for (let power = lowest; power <= highest; power++) {
    const tick = power === 0 ? 'equal' : `${power < 0 ? '1/' : ''}${2 ** Math.abs(power)}×`;
    shapes.push(
      `<path d="M${x(power)} ${TOP}V${bottom}" stroke="${power === 0 ? '#57606a' : '#e1e4e8'}"/>`,
      `<text x="${x(power)}" y="${bottom + 18}" text-anchor="middle" fill="#57606a">${tick}</text>`,
    );
  }
  bars.forEach(({ label, ratio }, index) => {
    const y = TOP + index * ROW;
    const [from, to] = [x(Math.min(0, powers[index])), x(Math.max(0, powers[index]))];
    shapes.push(
      `<text x="${LEFT - 12}" y="${y + 20}" text-anchor="end">${label.replace(/&/g, '&amp;').replace(/</g, '&lt;')}</text>`,
      `<rect x="${from}" y="${y + 5}" width="${to - from}" height="20" fill="${ratio >= 1 ? '#0969da' : '#d4690a'}"/>`,
      `<text x="${to + 6}" y="${y + 20}" font-weight="bold">${times(ratio)}</text>`,
    );
  });
  const height = bottom + 34;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">
<title>sparqlp against the best peer on each workload</title>
<rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>
<text x="20" y="28" font-size="16" font-weight="bold">sparqlp against the best peer on each workload</text>
<text x="20" y="48" fill="#57606a">Times faster (or smaller), on a logarithmic scale. Bars to the left of “equal” are losses.</text>
${shapes.join('\n')}
</svg>
`;
}
