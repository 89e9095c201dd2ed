export interface Panel {
  readonly title: string;
  readonly xLabel: string;
  /** Evenly spaced along the axis, whatever their values. */
  readonly xs: readonly number[];
  readonly series: Readonly<Record<string, readonly number[]>>;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 250, 56, 380, 52, 205];
const COLOURS = ['#2563eb', '#d97706'];

function text(x: number, y: number, content: string | number, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
}

function draw({ title, xLabel, xs, series }: Panel): string[] {
  const highest = Math.max(...Object.values(series).flat());
  const unit = 10 ** Math.floor(Math.log10(highest));
  const top = Math.ceil(highest / unit) * unit;
  const x = (index: number) => Math.round(LEFT + (index * (RIGHT - LEFT)) / (xs.length - 1));
  const y = (value: number) => Math.round(BOTTOM - (value / top) * (BOTTOM - TOP));
  return [
    text(LEFT, 20, title, 'font-weight="bold"'),
    text((LEFT + RIGHT) / 2, BOTTOM + 36, xLabel, 'text-anchor="middle"'),
    ...xs.map((value, index) => text(x(index), BOTTOM + 18, value, 'text-anchor="middle"')),
    ...[0, top / 2, top].flatMap((value) => [
      `<path d="M${LEFT} ${y(value)}H${RIGHT}" stroke="#ddd"/>`,
      text(LEFT - 8, y(value) + 4, value, 'text-anchor="end"'),
    ]),
    ...Object.entries(series).flatMap(([name, values], index) => [
      `<polyline fill="none" stroke-width="2" stroke="${COLOURS[index]}" points="${values.map((value, at) => `${x(at)},${y(value)}`).join(' ')}"/>`,
      text(LEFT + 160 * index, 38, name, `fill="${COLOURS[index]}"`),
    ]),
  ];
}

/** Line charts, two to a row, as SVG. */
export function plot(panels: readonly Panel[]): string {
  const size = `viewBox="0 0 ${2 * WIDTH} ${Math.ceil(panels.length / 2) * HEIGHT}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...panels.flatMap((panel, index) => [
      `<g transform="translate(${(index % 2) * WIDTH} ${(index >> 1) * HEIGHT})">`,
      ...draw(panel),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
