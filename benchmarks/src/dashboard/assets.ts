// What the page carries inside itself.

export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --faint: #5d6878; --line: #dfe3ea; --paper: #fff;
  --native: #2563b8; --wasm: #c77a12; --slower: #c22f2f; --faster: #17794a; }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --faint: #9aa5b5; --line: #303846; --paper: #151a22;
  --native: #6aa5f0; --wasm: #e8a849; --slower: #ff8a80; --faster: #5fd39a; } }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif;
  color: var(--ink); background: var(--paper); }
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2rem 0 0; font-size: 1.1rem; }
h2::first-letter { text-transform: uppercase; }
p { margin: .25rem 0; color: var(--faint); }
ul { padding-left: 1.2rem; }
pre { margin: 0; white-space: pre-wrap; }
form { display: flex; flex-wrap: wrap; gap: .5rem 1.5rem; align-items: center; margin-top: 1rem; }
input[type=search] { width: 20rem; max-width: 100%; padding: .35rem .5rem; font: inherit; }
section { overflow-x: auto; }
table { width: 100%; min-width: 66rem; table-layout: fixed; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .4rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
th { color: var(--faint); font-size: .85rem; font-weight: 500; }
tr > :nth-child(-n+2), tr > :nth-child(4) { text-align: left; }
tr > :first-child { width: 23%; white-space: normal; overflow-wrap: anywhere; }
tr > :nth-child(2) { width: 17%; color: var(--faint); }
tr > :nth-child(4) { width: 11%; }
tr > :nth-child(8) { width: 10%; }
tr > :last-child { width: 76px; }
.bar { height: .6rem; border-radius: 2px; background: var(--native); }
.bar.wasm { background: var(--wasm); }
.slower { color: var(--slower); font-weight: 600; }
.faster { color: var(--faster); font-weight: 600; }
.same { color: var(--faint); }
svg { vertical-align: middle; fill: none; stroke: var(--faint); stroke-width: 1.5; }
[hidden] { display: none; }
`;

/** Hides the rows that lack a word of the search. */
export const SCRIPT = `
const form = document.querySelector('form');
form.hidden = false;
form.onsubmit = () => false;
form.oninput = () => {
  const words = form.elements.words.value.toLowerCase().split(/\\s+/);
  for (const section of document.querySelectorAll('section')) {
    for (const row of section.querySelectorAll('tbody tr')) {
      const text = row.textContent.toLowerCase();
      const isQuiet = form.elements.changed?.checked && !row.querySelector('.slower, .faster');
      row.hidden = isQuiet || !words.every((word) => text.includes(word));
    }
    section.hidden = !section.querySelector('tbody tr:not([hidden])');
  }
};
`;
