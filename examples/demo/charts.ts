import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js';
import { byId, duration } from './dom.js';
import type { ReportsQuery } from './operations.generated.js';
import { agentLabel, toneOf } from './wallboard.js';

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
);
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: '#5d6980' });
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 12 });

/** The wallboard's colours, in the order of the stack. */
const COLOURS: Partial<Record<string, string>> = {
  talking: '#2457d6',
  held: '#c2366b',
  wrap: '#7a4bd0',
  ringing: '#b45f06',
  ready: '#12805c',
};
const FIRST_SYSTEM_CODE = 20_000;
/** A reason's colour follows from its code alone, so that it stays the same when other reasons come and go. */
const awayColour = (code: number | null): string =>
  code ? `hsl(${(code * 137.5) % 360} 22% ${code < FIRST_SYSTEM_CODE ? 68 : 40}%)` : '#667085';
const MOST_NOTES = 8;
const MOST_AGENTS = 60;
const BAR_PIXELS = 20;

/** Draws a chart, or gives it new data. `text` says the same for a screen reader. */
function draw(
  id: string,
  text: readonly string[],
  config: ChartConfiguration<'bar' | 'line', (number | null)[], string>,
): void {
  const canvas = byId<HTMLCanvasElement>(id);
  canvas.ariaLabel = text.join('. ') || 'Nothing yet';
  const chart = Chart.getChart(canvas);
  if (!chart) return void new Chart(canvas, config);
  // Each series keeps its object, so that one which the reader has hidden stays so.
  chart.data.datasets = config.data.datasets.map((series) =>
    Object.assign(chart.data.datasets.find(({ label }) => label === series.label) ?? {}, series),
  );
  chart.data.labels = config.data.labels;
  chart.update();
}

export function showHours(hours: ReportsQuery['hours']): void {
  const labels = hours.map(({ start }) => new Date(start ?? 0).toLocaleTimeString([], { hour: 'numeric' }));
  const text = hours.map(
    ({ calls, averageHandleSeconds }, index) =>
      `${labels[index]}: ${calls} calls, handled in ${duration(averageHandleSeconds ?? 0)}`,
  );
  draw('hours', text, {
    type: 'bar',
    data: {
      labels,
      datasets: [
        {
          type: 'line',
          label: 'Average handle time',
          yAxisID: 'time',
          data: hours.map(({ averageHandleSeconds }) => averageHandleSeconds),
          borderColor: COLOURS.ringing,
          backgroundColor: COLOURS.ringing,
        },
        { label: 'Calls', data: hours.map(({ calls }) => calls), backgroundColor: '#9db4f0' },
      ],
    },
    options: {
      interaction: { mode: 'index', intersect: false },
      plugins: {
        tooltip: {
          callbacks: {
            label: ({ dataset, raw }) =>
              `${dataset.label}: ${dataset.type === 'line' ? duration(Number(raw)) : Number(raw)}`,
          },
        },
      },
      scales: {
        x: { grid: { display: false } },
        y: { ticks: { precision: 0 } },
        time: {
          position: 'right',
          beginAtZero: true,
          grid: { display: false },
          ticks: { stepSize: 60, callback: (seconds) => duration(Number(seconds)) },
        },
      },
    },
  });
}

export function showNotes(notes: ReportsQuery['notes']): void {
  const without = notes.find(({ wrapUp, isOtherWrapUps }) => !wrapUp && !isOtherWrapUps);
  byId('no-note').textContent = without ? `${without.calls} without one` : '';
  const noted = notes.filter((row) => row !== without);
  const others = noted.slice(MOST_NOTES).reduce((sum, { calls }) => sum + calls, 0);
  const rows = [...noted.slice(0, MOST_NOTES), ...(others ? [{ wrapUp: 'All others', calls: others }] : [])];
  draw(
    'notes',
    rows.map(({ wrapUp, calls }) => `${wrapUp}: ${calls}`),
    {
      type: 'bar',
      data: {
        labels: rows.map(({ wrapUp }) => wrapUp ?? ''),
        datasets: [
          { label: 'Calls', data: rows.map(({ calls }) => calls), backgroundColor: COLOURS.wrap, maxBarThickness: 36 },
        ],
      },
      options: {
        indexAxis: 'y',
        plugins: { legend: { display: false } },
        scales: { x: { ticks: { precision: 0 } }, y: { grid: { display: false } } },
      },
    },
  );
}

export function showDays(states: NonNullable<ReportsQuery['days']>, nameOf: (agentId: string) => string): void {
  const signedIn = states.filter(({ state }) => state !== 'LOGOUT');
  const agentIds = [...new Set(signedIn.map(({ agentId }) => agentId ?? ''))].slice(0, MOST_AGENTS);
  const series = new Map<string, { tone: string; colour: string; minutes: number[] }>();
  for (const { agentId, state, reason, reasonCode, seconds } of signedIn) {
    const label = reason ?? agentLabel(state);
    const tone = toneOf(state);
    const colour = COLOURS[tone] ?? awayColour(reason ? reasonCode : null);
    const own = series.get(label) ?? { tone, colour, minutes: agentIds.map(() => 0) };
    series.set(label, own);
    own.minutes = own.minutes.map((sum, index) => sum + (agentIds[index] === agentId ? seconds / 60 : 0));
  }
  const order = [...Object.keys(COLOURS), 'away'];
  const stack = [...series].sort(
    ([a, one], [b, other]) => order.indexOf(one.tone) - order.indexOf(other.tone) || a.localeCompare(b),
  );
  const text = agentIds.map(
    (id, index) =>
      `${nameOf(id)}: ${stack.map(([label, { minutes }]) => `${label} ${Math.round(minutes[index] ?? 0)} min`).join(', ')}`,
  );
  byId('days-frame').style.height = `${150 + BAR_PIXELS * agentIds.length}px`;
  draw('days', text, {
    type: 'bar',
    data: {
      labels: agentIds.map(nameOf),
      datasets: stack.map(([label, { colour, minutes }]) => ({
        label,
        data: minutes,
        backgroundColor: colour,
      })),
    },
    options: {
      indexAxis: 'y',
      plugins: {
        tooltip: { callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${Math.round(Number(raw))} min` } },
      },
      scales: {
        x: {
          stacked: true,
          position: 'top',
          ticks: { stepSize: 60, maxRotation: 0, callback: (minutes) => `${Number(minutes) / 60} h` },
        },
        y: { stacked: true, grid: { display: false }, ticks: { autoSkip: false } },
      },
    },
  });
}
