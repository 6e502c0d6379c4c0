// Draws each figure.gantt from the data that gantt_data.cpp writes. Times are nanoseconds from a window's
// beginning. All shapes of one kind share a path, so a redraw is cheap; hovering looks up the data.
// Users' text reaches the page only as textContent.
const data = JSON.parse(document.getElementById('chart-data').textContent);
const OUTCOMES = ['met', 'missed', 'skipped', 'aborted', 'unfinished'];
const IDLE = -1, KERNEL = -2, MASKED = -3, FIRST_INTERRUPT = -4;
const ROW = 38, BASE = 28, BAR = 14, AXIS = 22, SHORTEST_VIEW = 200;

function add(parent, tag, attributes = {}, text = '') {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// With enough decimals to tell apart two times that are `step` apart.
function timeText(ns, step, size = Math.abs(ns)) {
  const [scale, unit] = size >= 1e9 ? [1e9, 's'] : size >= 1e6 ? [1e6, 'ms'] : [1e3, 'µs'];
  const decimals = step ? Math.max(0, Math.ceil(Math.log10(scale / step) - 1e-9)) : 3;
  const number = (ns / scale).toFixed(Math.min(decimals, 9));
  return `${step ? number : Number(number)} ${unit}`;
}

const shorten = (text, most) => [...text].length > most ? [...text].slice(0, most - 1).join('') + '…' : text;
const within = (span, time, slack = 0) => span.begin - slack <= time && time <= span.end + slack;

class Excerpt {
  constructor(raw) {
    this.origin = raw.begin;
    this.length = Math.max(raw.length, SHORTEST_VIEW);
    this.cut = raw.cut;
    this.slices = [];
    for (let at = 0, begin = 0; at < raw.slices.length; begin += raw.slices[at + 1], at += 2) {
      if (raw.slices[at] !== IDLE) this.slices.push({who: raw.slices[at], begin, end: begin + raw.slices[at + 1]});
    }
    this.jobs = raw.jobs.map(([actor, job, begin, deadline, end, outcome]) =>
      ({actor, job, begin, deadline, end: end ?? raw.length, outcome: end === null ? null : OUTCOMES[outcome]}));
    this.sections = raw.sections.map(([actor, resource, begin, end, waiting]) =>
      ({actor, resource: data.resources[resource], begin, end, waiting}));
    // Outer sections first, so that the inner ones are drawn over them.
    this.sections.sort((one, other) => one.begin - other.begin || other.end - one.end);
    this.boosts = raw.inheritances.map(([actor, from, begin, end]) => ({actor, from: data.actors[from].name, begin, end}));
    this.marks = raw.marks.map(([actor, time, value]) => ({actor, time, value}));
    this.budgets = data.servers.map((_, server) => this.budgetCurve(server, raw.budgets.filter(([of]) => of === server)));
  }

  // The evidence gives a budget at its events. Between them it falls while the server's jobs run.
  budgetCurve(server, samples) {
    const served = this.slices.filter(slice => data.actors[slice.who]?.server === server);
    const points = [];
    let next = 0;
    samples.forEach(([, time, budget, deadline], at) => {
      const until = samples[at + 1]?.[1] ?? this.length;
      points.push({time, budget, deadline});
      for (; next < served.length && served[next].begin < until; next++) {
        const begin = Math.max(served[next].begin, time), spent = Math.min(Math.min(served[next].end, until) - begin, budget);
        if (spent > 0) points.push({time: begin, budget, deadline}, {time: begin + spent, budget: budget -= spent, deadline});
        if (served[next].end > until) break;
      }
      points.push({time: until, budget, deadline});
    });
    return points;
  }

  rows(chosen) {
    const active = new Set([chosen, ...this.jobs.map(job => job.actor), ...this.slices.map(slice => slice.who)]);
    return [
      ...data.actors.map(({name}, actor) => ({name, actor})).filter(row => active.has(row.actor)),
      ...data.servers.map(({name}, server) => ({name: `${name} budget`, server}))
        .filter(row => this.budgets[row.server].length),
      ...(this.slices.some(slice => slice.who < 0) ? [{name: 'kernel', kernel: true}] : []),
    ];
  }

  instant(time) { return timeText(this.origin + time, 100); }

  // Lines for the tooltip. `slack` is the time of a few pixels, so that thin things can be hit.
  describe(row, time, slack) {
    const lines = [`${row.name} at ${this.instant(time)}`];
    const lasting = span => `for ${timeText(span.end - span.begin)} from ${this.instant(span.begin)}`;
    const here = (items, reach) => items.filter(item => item.actor === row.actor && within(item, time, reach));
    if (row.kernel) {
      for (const slice of this.slices.filter(slice => slice.who < 0 && within(slice, time, slack)).slice(0, 5)) {
        const what = slice.who === KERNEL ? 'Kernel' : slice.who === MASKED ? 'Interrupts masked'
          : `Interrupt ${data.interrupts[FIRST_INTERRUPT - slice.who]}`;
        lines.push(`${what} ${lasting(slice)}`);
      }
    } else if (row.server !== undefined) {
      const points = this.budgets[row.server], at = points.findIndex(point => point.time > time);
      if (at > 0) {
        const [from, to] = [points[at - 1], points[at]];
        lines.push(`${timeText(from.budget + (to.budget - from.budget) * (time - from.time) / (to.time - from.time))} left`);
        if (from.deadline !== null) lines.push(`Deadline at ${this.instant(from.deadline)}`);
      }
    } else {
      const slice = this.slices.find(slice => within(slice, time)), jobs = here(this.jobs, slack);
      if (slice?.who === row.actor) lines.push(`Runs ${lasting(slice)}`);
      else if (here(this.jobs, 0).length) lines.push(`Waits while ${
        !slice ? 'the processor idles' : `${data.actors[slice.who]?.name ?? 'the kernel'} runs`}`);
      for (const section of here(this.sections, 0)) {
        lines.push(`${section.waiting ? 'Blocked on' : 'Holds'} ${section.resource} ${lasting(section)}`);
      }
      for (const boost of here(this.boosts, 0)) lines.push(`Has the priority of ${boost.from}`);
      for (const mark of this.marks.filter(mark => mark.actor === row.actor && Math.abs(mark.time - time) <= slack).slice(0, 5)) {
        lines.push(`Mark ${mark.value} at ${this.instant(mark.time)}`);
      }
      for (const job of jobs.slice(0, 3)) {
        lines.push(`Job ${job.job}: arrived at ${this.instant(job.begin)}` +
          (job.deadline === null ? '' : `, due at ${this.instant(job.deadline)}`) +
          (job.outcome ? `, took ${timeText(job.end - job.begin)}: ${job.outcome}` : ', still pending'));
      }
    }
    return lines;
  }
}

// Each kind of shape, in drawing order, as path data on the baseline y. Every kind has its own form, so
// the chart reads without colour.
const box = (x, to, top, height) => `M${x} ${top}h${Math.max(to - x, 0.7).toFixed(1)}v${height}H${x}z`;
const cross = (x, y) => `M${x - 4} ${y - 4}l8 8m0-8l-8 8`;
function hatch(x, to, top, height) {
  let path = box(x, to, top, height);
  for (let at = x; at + 5 <= to; at += 5) path += `M${at} ${top + height}l5 ${-height}`;
  return path;
}
const SHAPES = {
  band: {draw: (y, x, to) => box(x, to, y - BASE, ROW)},
  grid: {},
  budget: {key: 'budget', draw: (y, x, to) => `M${x} ${y}v${-BAR}h4L${to} ${y}`},
  pending: {key: 'pre-empted or queued', draw: (y, x, to) => `M${x} ${y - BAR / 2}H${to}`},
  waiting: {key: 'blocked on a lock', draw: (y, x, to) => hatch(x, to, y - BAR, BAR)},
  run: {key: 'running', draw: (y, x, to) => box(x, to, y - BAR, BAR)},
  subject: {key: 'this job', draw: (y, x, to) => box(x, to, y - BAR - 3, BAR + 3)},
  kernel: {key: 'kernel', draw: (y, x, to) => box(x, to, y - 8, 8)},
  interrupt: {key: 'interrupt', draw: (y, x, to) => box(x, to, y - 18, 18)},
  masked: {key: 'interrupts masked', draw: (y, x, to) => hatch(x, to, y - 8, 8)},
  holding: {key: 'holds a lock', draw: (y, x, to) => box(x, to, y, 9)},
  inherited: {key: 'inherited priority', draw: (y, x, to) => `M${x} ${y - BAR - 3}H${to}`},
  arrival: {key: 'arrival', draw: (y, x) => `M${x} ${y}v-23m-3 4l3-4 3 4`},
  deadline: {key: 'deadline', draw: (y, x) => `M${x} ${y - 19}v19m-3-4l3 4 3-4`},
  missed: {key: 'missed deadline', draw: (y, x) => `M${x} ${y - 16}v16m-3-4l3 4 3-4${cross(x, y - 21)}`},
  ending: {key: 'skipped or aborted', draw: (y, x) => `M${x - 4} ${y - 7}a4 4 0 1 0 8 0a4 4 0 1 0-8 0m0 4l8-8`},
  mark: {key: 'mark', draw: (y, x) => `M${x} ${y}v-21l6 3-6 3`},
  diamond: {key: 'bound', draw: (y, x) => `M${x} ${y - 12}l4 5-4 5-4-5z`},
  moment: {key: 'finding', draw: (y, x) => `M${x} ${y}v-22`},
};

// One drawing of an excerpt between two times.
class Drawing {
  constructor(chart) {
    Object.assign(this, {chart, excerpt: chart.excerpt, paths: {}, texts: []});
    this.baselines = new Map(chart.rows.map((row, at) => [row.kernel ? KERNEL : row.actor, at * ROW + BASE]));
    this.axis();
    this.processor();
    this.jobs();
    this.locks();
    chart.rows.forEach((row, at) => row.server !== undefined && this.budget(row.server, at * ROW + BASE));
  }

  x(time) {
    const {from, to, left, right} = this.chart;
    return Math.round(10 * (left + (right - left) * (Math.min(Math.max(time, from), to) - from) / (to - from))) / 10;
  }

  path(kind, path) { this.paths[kind] = (this.paths[kind] ?? '') + path; }

  shape(kind, y, begin, end = begin) {
    if (y === undefined || begin === null || end < this.chart.from || begin > this.chart.to) return;
    this.path(kind, SHAPES[kind].draw(y, this.x(begin), this.x(end)));
  }

  caption(kind, y, span, text) {
    const room = Math.floor((this.x(span.end) - this.x(span.begin) - 6) / 6);
    if (room >= Math.min(text.length, 9)) this.texts.push([{class: kind, x: this.x(span.begin) + 4, y}, shorten(text, room)]);
  }

  axis() {
    const {from, to, left, right, rows, moment} = this.chart, {origin} = this.excerpt, bottom = rows.length * ROW;
    const wanted = (to - from) * 110 / (right - left), power = 10 ** Math.floor(Math.log10(wanted));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= wanted);
    for (let tick = Math.ceil((origin + from) / step) * step; tick <= origin + to; tick += step) {
      const x = this.x(tick - origin);
      this.path('grid', `M${x} 0V${bottom + 4}`);
      this.texts.push([{x, y: bottom + 16, 'text-anchor': x > right - 30 ? 'end' : 'middle'}, timeText(tick, step, origin + to)]);
    }
    rows.forEach((row, at) => {
      this.path('grid', `M${left} ${at * ROW + BASE + 0.5}H${right}`);
      const chosen = row.actor !== undefined && row.actor === this.chart.actor;
      this.texts.push([{class: chosen ? 'label chosen' : 'label', x: 2, y: at * ROW + BASE - 3}, shorten(row.name, 20)]);
    });
    if (moment >= from && moment <= to) this.path('moment', `M${this.x(moment)} 0V${bottom}`);
  }

  processor() {
    const {subject, subjectStart} = this.chart;
    for (const {who, begin, end} of this.excerpt.slices) {
      const middle = (begin + end) / 2;
      const kind = who === KERNEL ? 'kernel' : who === MASKED ? 'masked' : who < 0 ? 'interrupt'
        : who === subject?.actor && middle > subjectStart && middle < subject.end ? 'subject' : 'run';
      this.shape(kind, this.baselines.get(Math.max(who, KERNEL)), begin, end);
    }
  }

  jobs() {
    for (const job of this.excerpt.jobs) {
      const y = this.baselines.get(job.actor);
      const late = job.outcome !== 'met' && job.outcome !== 'skipped' && (job.outcome !== null || job.end > job.deadline);
      this.shape('pending', y, job.begin, job.end);
      this.shape('arrival', y, job.begin);
      this.shape(late ? 'missed' : 'deadline', y, job.deadline);
      if (job.outcome === 'skipped' || job.outcome === 'aborted') this.shape('ending', y, job.end);
      if (job !== this.chart.subject) continue;
      this.shape('band', y, job.begin, job.end);
      if (data.actors[job.actor].bound !== null) this.shape('diamond', y, job.begin + data.actors[job.actor].bound);
    }
    for (const mark of this.excerpt.marks) this.shape('mark', this.baselines.get(mark.actor), mark.time);
  }

  locks() {
    const {sections, boosts} = this.excerpt;
    sections.forEach((section, at) => {
      const y = this.baselines.get(section.actor);
      this.shape(section.waiting ? 'waiting' : 'holding', y, section.begin, section.end);
      if (section.waiting) return this.caption('waiting-text', y - 3.5, section, `wants ${section.resource}`);
      // A section's name ends where the next one nested in it begins.
      let end = section.end;
      for (let inner = at + 1; inner < sections.length && sections[inner].begin < end; inner++) {
        if (sections[inner].actor === section.actor && !sections[inner].waiting) end = sections[inner].begin;
      }
      this.caption('holding-text', y + 7.5, {begin: section.begin, end}, section.resource);
    });
    for (const boost of boosts) {
      const y = this.baselines.get(boost.actor);
      this.shape('inherited', y, boost.begin, boost.end);
      this.caption('inherited-text', y - BAR - 6, boost, `as ${boost.from}`);
    }
  }

  budget(server, y) {
    const {from, to} = this.chart, points = this.excerpt.budgets[server];
    const full = points.reduce((most, point) => Math.max(most, point.budget), data.servers[server].budget || 1);
    const corners = [];
    for (let at = 1; at < points.length; at++) {
      const [one, next] = [points[at - 1], points[at]];
      if (next.time < from || one.time > to || next.time === one.time) continue;
      for (const time of [Math.max(one.time, from), Math.min(next.time, to)]) {
        const budget = one.budget + (next.budget - one.budget) * (time - one.time) / (next.time - one.time);
        corners.push([this.x(time), (y - 22 * Math.max(budget, 0) / full).toFixed(1)]);
      }
    }
    if (corners.length) this.path('budget', `M${corners[0][0]} ${y}L${corners.flat().join(' ')}V${y}`);
    for (const deadline of new Set(points.map(point => point.deadline))) this.shape('deadline', y, deadline);
  }
}

const tooltip = add(document.body, 'div', {id: 'tooltip', role: 'tooltip', hidden: ''});
const excerpts = data.windows.map(raw => new Excerpt(raw));

class Chart {
  constructor(figure) {
    const given = name => name in figure.dataset ? Number(figure.dataset[name]) : undefined;
    this.figure = figure;
    this.svg = figure.querySelector('svg');
    const excerpt = this.excerpt = excerpts[given('window')];
    this.actor = given('actor');
    this.moment = given('time') - excerpt.origin;
    this.rows = excerpt.rows(this.actor);
    const siblings = excerpt.jobs.filter(job => job.actor === this.actor);
    const subject = this.subject = siblings.find(job => job.job === given('job'));
    // A job runs only once its task's earlier jobs have ended.
    this.subjectStart = subject && siblings.filter(job => job.job < subject.job && job.outcome !== 'skipped')
      .reduce((start, job) => Math.max(start, job.end), subject.begin);
    this.left = 14 + 7.6 * Math.min(20, Math.max(4, ...this.rows.map(row => row.name.length)));
    // A little room at both ends, and enough for the job's deadline if that is near.
    const reach = Math.max(excerpt.length, subject?.deadline < 1.25 * excerpt.length ? subject.deadline : 0);
    this.whole = [-0.01 * reach, 1.015 * reach];
    [this.from, this.to] = this.whole;
    this.addControls();
    this.listen();
  }

  addControls() {
    const tools = add(this.figure, 'div', {class: 'tools'});
    this.figure.prepend(tools);
    const status = add(tools, 'small');
    this.range = add(status, 'span', {class: 'range'});
    add(status, 'span', {class: 'hint'}, ' · Drag to pan. Click, then scroll to zoom.');
    const button = (label, title, action) => add(tools, 'button', {type: 'button', title}, label).addEventListener('click', action);
    button('+', 'Zoom in', () => this.zoom(0.5));
    button('−', 'Zoom out', () => this.zoom(2));
    if (this.subject) {
      const {begin, end} = this.subject, room = 0.04 * (end - begin);
      button('Job', 'Show the job', () => this.show(begin - room, end + room));
    }
    button('All', 'Show the whole busy period', () => this.show(...this.whole));
    Object.entries({tabindex: 0, role: 'img', 'aria-label': 'Gantt chart. Arrow keys pan, + and - zoom, 0 shows all.'})
      .forEach(([name, value]) => this.svg.setAttribute(name, value));
  }

  addKey(kinds) {
    const caption = add(this.figure, 'figcaption');
    for (const kind of kinds.filter(kind => SHAPES[kind].key)) {
      const entry = add(caption, 'span'), spans = SHAPES[kind].draw.length === 3;
      const icon = entry.appendChild(document.createElementNS(this.svg.namespaceURI, 'svg'));
      Object.entries({viewBox: '0 0 24 28', width: 17, height: 20}).forEach(([name, value]) => icon.setAttribute(name, value));
      const y = {holding: 10, inherited: 32, kernel: 19}[kind] ?? (spans || kind === 'diamond' || kind === 'ending' ? 22 : 26);
      add(icon, 'path', {class: kind, d: SHAPES[kind].draw(y, spans ? 2 : 12, 22)});
      entry.append(SHAPES[kind].key);
    }
    return caption;
  }

  listen() {
    const {svg} = this;
    let grabbed = null;
    svg.addEventListener('wheel', event => {
      // Until the chart is chosen, the wheel scrolls the page past it.
      if (document.activeElement !== svg && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const pixels = event.deltaMode ? 30 : 1;
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(event.deltaX * pixels / (this.right - this.left));
      else this.zoom(1.003 ** (event.deltaY * pixels), this.locate(event).time);
    }, {passive: false});
    svg.addEventListener('dblclick', event => this.zoom(event.shiftKey ? 2 : 0.5, this.locate(event).time));
    svg.addEventListener('pointerdown', event => {
      if (event.button !== 0) return;
      grabbed = this.locate(event).time;
      svg.setPointerCapture(event.pointerId);
      this.leave();
    });
    svg.addEventListener('lostpointercapture', () => grabbed = null);
    svg.addEventListener('pointermove', event => grabbed === null ? this.hover(event)
      : this.pan((grabbed - this.locate(event).time) / (this.to - this.from)));
    svg.addEventListener('pointerleave', event => {
      this.leave();
      if (event.pointerType === 'mouse') svg.blur();
    });
    svg.addEventListener('keydown', event => {
      const action = {
        ArrowLeft: () => this.pan(-0.2), ArrowRight: () => this.pan(0.2), '+': () => this.zoom(0.5),
        '=': () => this.zoom(0.5), '-': () => this.zoom(2), '0': () => this.show(...this.whole),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
  }

  locate(event) {
    const frame = this.svg.getBoundingClientRect(), scale = this.width / frame.width;
    const x = (event.clientX - frame.left) * scale;
    return {
      x, time: this.from + (this.to - this.from) * (x - this.left) / (this.right - this.left),
      row: this.rows[Math.floor((event.clientY - frame.top) * scale / ROW)],
    };
  }

  hover(event) {
    const {x, time, row} = this.locate(event);
    if (!row || x < this.left) return this.leave();
    this.cursor.setAttribute('d', `M${x} 0V${this.rows.length * ROW}`);
    tooltip.textContent = this.excerpt.describe(row, time, 3 * (this.to - this.from) / this.width).join('\n');
    tooltip.hidden = false;
    const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    tooltip.style.left = tooltip.style.top = 0;
    const {offsetWidth, offsetHeight} = tooltip, {clientWidth, clientHeight} = document.documentElement;
    tooltip.style.left = beside(event.clientX, offsetWidth, clientWidth);
    tooltip.style.top = beside(event.clientY, offsetHeight, clientHeight);
  }

  leave() {
    tooltip.hidden = true;
    this.cursor.removeAttribute('d');
  }

  pan(share) { this.show(this.from + share * (this.to - this.from), this.to + share * (this.to - this.from)); }

  zoom(factor, centre = (this.from + this.to) / 2) {
    const bounded = Math.max(factor, SHORTEST_VIEW / (this.to - this.from));
    this.show(centre + (this.from - centre) * bounded, centre + (this.to - centre) * bounded);
  }

  show(from, to) {
    const [first, last] = this.whole, length = Math.min(Math.max(to - from, SHORTEST_VIEW), last - first);
    this.from = Math.min(Math.max(from, first), last - length);
    this.to = this.from + length;
    this.draw();
  }

  draw(width = this.width) {
    this.width = width;
    this.right = width - 6;
    const {svg, excerpt} = this, {paths, texts} = new Drawing(this);
    svg.setAttribute('viewBox', `0 0 ${width} ${this.rows.length * ROW + AXIS}`);
    // The elements stay, since a touch that began on one ends if it goes.
    this.layers ??= Object.keys(SHAPES).map(kind => [kind, add(svg, 'path', {class: kind})]);
    for (const [kind, layer] of this.layers) layer.setAttribute('d', paths[kind] ?? '');
    this.words ??= add(svg, 'g', {'pointer-events': 'none'});
    this.words.replaceChildren();
    for (const [attributes, text] of texts) add(this.words, 'text', attributes, text);
    this.cursor ??= add(svg, 'path', {class: 'cursor'});
    this.key ??= this.addKey(Object.keys(SHAPES).filter(kind => paths[kind]));
    const [from, to] = [Math.max(this.from, 0), Math.min(this.to, excerpt.length)];
    this.range.textContent = `${timeText(to - from)} from ${excerpt.instant(from)}` +
      (excerpt.cut ? ' (the busy period began earlier)' : '');
  }
}

const charts = [...document.querySelectorAll('figure.gantt')].map(figure => new Chart(figure));
function fit(width) {
  for (const chart of charts) if (chart.width !== width) chart.draw(width);
}
// All charts are equally wide, and measuring one spares a layout for each.
const fitToPage = () => fit(Math.max(420, charts[0]?.figure.clientWidth ?? 0));
fitToPage();
addEventListener('resize', fitToPage);

let folded = [];
addEventListener('beforeprint', () => {
  folded = [...document.querySelectorAll('details:not([open])')];
  for (const details of folded) details.open = true;
  fit(1000);
});
addEventListener('afterprint', () => {
  for (const details of folded) details.open = false;
  fitToPage();
});
