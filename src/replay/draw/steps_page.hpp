// The fixed parts of the page of `draw --steps`. It loads nothing.
#pragma once

namespace belga::replayer {

inline constexpr const char* steps_page_head = R"page(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #222; background: white; margin: 1em; }
h1 { font-size: 1.15em; line-height: 1.25; overflow-wrap: anywhere; }
nav { display: flex; gap: 0.6em; align-items: center; max-width: 44em; }
nav input { flex: 1; min-width: 3em; }
button { font: inherit; padding: 0.2em 0.9em; }
#place { white-space: nowrap; }
#caption, #within { margin: 0.5em 0; line-height: 1.3; overflow-wrap: anywhere; }
#within { color: #555; font-size: 14px; }
figure { margin: 0 0 1em; }
figure div { overflow: auto; max-height: 55vh; }
figure svg { display: block; }
figcaption { color: #555; font-size: 14px; max-width: 60em; }
svg text { font-size: 12px; text-anchor: middle; dominant-baseline: central; }
svg text.depth { font-size: 9px; fill: #555; }
line { stroke: #333; stroke-width: 2; }
line.marked { stroke: #888; stroke-width: 1; stroke-dasharray: 4 3; }
.node { fill: #e8e8e8; stroke: #777; }
.node.pointer { fill: #cfe6f7; stroke: #0072b2; stroke-width: 3; }
.key rect { stroke: #777; }
.key.sought rect { stroke: #c00; stroke-width: 3; }
@media (prefers-reduced-motion: no-preference) { .key { transition: transform 0.3s; } }
li { cursor: pointer; overflow-wrap: anywhere; }
li.procedure { list-style: none; margin-top: 0.3em; color: #555; }
strong { color: #222; }
li[aria-current] { font-weight: bold; color: #0072b2; }
</style>
)page";

inline constexpr const char* steps_page_controls = R"page(<nav>
<button id="back">Back</button>
<button id="next">Next</button>
<input id="slider" type="range" min="0" value="0" aria-label="Step">
<span id="place"></span>
</nav>
<noscript><p>The pictures need JavaScript. The operations are listed below.</p></noscript>
<figure><div><svg id="tree" role="img" aria-label="The tree"></svg></div>
<p id="caption" aria-live="polite"></p>
<p id="within"></p>
<figcaption>A bar is a node, and the blue one has the pointer. Each key keeps its column, and the
one sought is ringed in red. <span id="about-paths" hidden>The small number under a key is its depth
in the reference tree. Keys of one colour are one preferred path, stored as one auxiliary tree, and
a dashed link is marked: it leads to another.</span> The arrow keys step too.</figcaption></figure>
<figure hidden><div><svg id="reference" role="img" aria-label="The reference tree"></svg></div>
<figcaption>The reference tree, with a colour for each preferred path and white for a lone key. It
shows the paths before the search, until the last step.</figcaption></figure>
)page";

// It is given `names`, `sought`, `references`, `procedures` and `pictures`; steps.cpp writes them.
inline constexpr const char* steps_page_script = R"page(
const $ = id => document.getElementById(id);
const items = [...document.querySelectorAll('li')];
const last = pictures.length - 1;
const letters = Math.max(2, ...names.map(name => name.replace(/&#x..;/g, '.').length));
const keyWidth = 7 * letters + 8;
const x = key => (keyWidth + 8) * key;
const y = level => 22 + 56 * level;
const depthOf = key => references[0][0][key] ? 1 + depthOf(references[0][0][key]) : 0;
let step = 0;

function prepare(svg, levels) {
  svg.setAttribute('width', x(names.length));
  svg.setAttribute('height', y(levels) - 24);
  svg.innerHTML = '<g></g>' + names.slice(1).map((name, i) =>
    `<g class="key ${i + 1 === sought ? 'sought' : ''}"><rect x="${-keyWidth / 2}" y="-10"
      width="${keyWidth}" height="20" rx="4"/><text>${name}</text><text class="depth" y="21">${
      references.length ? depthOf(i + 1) : ''}</text></g>`).join('');
}

// A node is [parent, level, marked, has the pointer, the sum of the keys around it, keys].
function draw(svg, nodes, colour) {
  const ends = ([, , , , around, keys]) =>
    keys.length ? [x(keys[0]), x(keys.at(-1))] : [x(around / 2), x(around / 2)];
  let links = '', bars = '';
  for (const node of nodes) {
    const [parent, level, marked, pointer, , keys] = node;
    const [left, right] = ends(node);
    const margin = keys.length ? keyWidth / 2 + 3 : 4;
    bars += `<rect class="node ${pointer ? 'pointer' : ''}" x="${left - margin}" rx="7"
      y="${y(level) - 14}" width="${right - left + 2 * margin}" height="28"/>`;
    for (const key of keys) {
      svg.children[key].style.transform = `translate(${x(key)}px, ${y(level)}px)`;
      svg.children[key].firstChild.style.fill = colour(key);
    }
    if (level === 0) continue;
    const [from, to] = ends(nodes[parent]);
    const foot = Math.min(Math.max((from + to) / 2, left), right);
    links += `<line class="${marked ? 'marked' : ''}" x1="${Math.min(Math.max(foot, from), to)}"
      y1="${y(level - 1) + 14}" x2="${foot}" y2="${y(level) - 14}"/>`;
  }
  svg.firstChild.innerHTML = links + bars;
}

function referenceNodes([parents, tops]) {
  return parents.map((parent, key) => [parent - 1, depthOf(key), tops[key] === key, 0, 0, [key]])
    .slice(1);
}

// A procedure is [first step, the step after its last, nesting, name, purpose].
const inWords = ([first, end, , name, purpose]) =>
  `<strong>${name}:</strong> ${purpose}.${first === end ? ' That takes no operation.' : ''}`;
const around = at => procedures.filter(([first, end]) => first <= at && at < end);

function groupItems() {
  items.forEach((item, i) => {
    item.value = i;
    item.style.marginLeft = `${around(i).length}em`;
  });
  for (const procedure of procedures) {
    const heading = document.createElement('li');
    heading.className = 'procedure';
    heading.style.marginLeft = `${procedure[2] - 1}em`;
    heading.innerHTML = inWords(procedure);
    heading.onclick = items[procedure[0]].onclick;
    items[procedure[0]].before(heading);
  }
}

// Without a pointer, it shows where the search begins or ends.
function keepInView(nodes) {
  const [, level, , , aroundKeys, keys] = nodes.find(node => node[3]) ??
    (step === last ? nodes.find(node => node[5].includes(sought)) : null) ?? nodes[0];
  const [left, right] = keys.length ? [x(keys[0]), x(keys.at(-1))] : [x(aroundKeys / 2), x(aroundKeys / 2)];
  for (const svg of [$('tree'), $('reference')]) {
    const frame = svg.parentElement;
    const nearestKey = keys.reduce(
      (best, key) => Math.abs(key - sought) < Math.abs(best - sought) ? key : best, keys[0]);
    const middle = right - left + 2 * keyWidth < frame.clientWidth || !keys.length
      ? (left + right) / 2 : x(nearestKey);
    frame.scrollLeft = middle - frame.clientWidth / 2;
  }
  $('tree').parentElement.scrollTop = y(level) - $('tree').parentElement.clientHeight / 2;
}

// The golden angle keeps the hues of any few neighbours far apart.
function pathColours([, tops]) {
  const paths = [...new Set(tops.filter((top, key) => top !== key))];
  return key => paths.includes(tops[key])
    ? `hsl(${40 + 137.5 * paths.indexOf(tops[key])}, 85%, 80%)` : 'white';
}

function show(wanted) {
  step = Math.min(Math.max(wanted || 0, 0), last);
  const reference = references[step === last ? 1 : 0];
  const colour = reference ? pathColours(reference) : () => 'white';
  draw($('tree'), pictures[step], colour);
  if (reference) draw($('reference'), referenceNodes(reference), colour);
  items.forEach((item, i) => item.ariaCurrent = i === step ? 'step' : null);
  $('caption').textContent = items[step].textContent;
  $('within').innerHTML = around(step).map(inWords).join('<br>');
  if (pictures[step].length) keepInView(pictures[step]);
  $('place').textContent = `${step} of ${last}`;
  $('slider').value = step;
  $('back').disabled = step === 0;
  $('next').disabled = step === last;
}

const levelsOf = nodes => nodes.reduce((most, node) => Math.max(most, node[1] + 1), 1);
prepare($('tree'), levelsOf(pictures.flat()));
if (references.length) {
  $('reference').closest('figure').hidden = $('about-paths').hidden = false;
  prepare($('reference'), levelsOf(referenceNodes(references[0])));
}
$('slider').max = last;
$('slider').oninput = event => show(Number(event.target.value));
$('back').onclick = () => show(step - 1);
$('next').onclick = () => show(step + 1);
items.forEach((item, i) => item.onclick = () => { show(i); scrollTo(0, 0); });
groupItems();
onresize = () => show(step);
onkeydown = event => {
  const wanted = {ArrowLeft: step - 1, ArrowRight: step + 1, Home: 0, End: last}[event.key];
  if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(wanted);
};
onhashchange = () => show(parseInt(location.hash.slice(1)));
onhashchange();
)page";

}  // namespace belga::replayer
