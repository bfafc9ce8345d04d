import { schemeCss } from './palette.js';

export const reportCss: string = `
${schemeCss('html')}
html{color-scheme:light dark;font:16px/1.5 system-ui,sans-serif}
body{max-width:70rem;margin:0 auto;padding:1.5rem 1rem 3rem;overflow-wrap:break-word}
h1{font-size:1.7rem;line-height:1.25;margin:.5rem 0}
h2{font-size:1.2rem;margin:2rem 0 .5rem;padding-top:1rem;border-top:1px solid #8884}
p{max-width:48rem;margin:.5rem 0;white-space:pre-line}
dl{display:grid;grid-template-columns:repeat(auto-fill,minmax(10rem,1fr));gap:.6rem;margin:1rem 0}
dl div{min-width:0;padding:.5rem .75rem;border-radius:6px;background:#8882}
dt{font-size:.8rem;opacity:.8}
dd{margin:0;font-weight:600}
.figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,26rem),1fr));gap:1rem;margin:1rem 0}
figure{margin:0;break-inside:avoid}
figure>svg{display:block;width:100%;max-width:42rem;height:auto}
.table{overflow-x:auto;margin:1rem 0}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:.3rem .8rem;border-bottom:1px solid #8884;text-align:left}
.number{text-align:right}
`;
