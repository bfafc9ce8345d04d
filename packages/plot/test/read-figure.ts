/** Reads a figure back as a person would, by the tick labels on its axes. */
export function readFigure({ svg }) {
  function axis(name, offset) {
    const group = svg.match(new RegExp(`class="${name}-ticks"[^>]*>(.*?)</g>`))[1];
    const ticks = [...group.matchAll(new RegExp(` ${name}="([^"]+)"[^>]*>([^<]+)`, 'g'))].map(
      ([, at, label]) => ({
        label,
        at: Number(at) - offset,
        value: Number(label.replaceAll('−', '-')),
      }),
    );
    const [first, last] = [ticks[0], ticks.at(-1)];
    return {
      labels: ticks.map(({ label }) => label),
      valueAt: (pixel) =>
        first.value + ((pixel - first.at) / (last.at - first.at)) * (last.value - first.value),
    };
  }
  const [x, y] = [axis('x', 0), axis('y', 4)];
  const marks = svg.match(/<svg class="marks"[^>]*>(.*?)<\/svg>/)?.[1] ?? '';
  const toData = ([, across, down]) => [x.valueAt(Number(across)), y.valueAt(Number(down))];
  return {
    x,
    y,
    paths: [...marks.matchAll(/ d="([^"]+)"/g)].map(([, d]) => d),
    dots: [...marks.matchAll(/cx="([^"]+)" cy="([^"]+)"/g)].map(toData),
    vertices: (d) => [...d.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(toData),
  };
}
