// Compares rates that were measured in short, alternating turns. Single turns vary by a factor of two on a shared
// machine, so the figure is over all of them, and the spread over each fifth of the run.
const PARTS = 5;

export const mean = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;

const percent = (ratio) => `${Math.round(ratio * 100)}%`;

export function ratioOf(ours, theirs) {
  const size = Math.ceil(ours.length / PARTS);
  const parts = [];
  for (let at = 0; at < ours.length; at += size)
    parts.push(mean(ours.slice(at, at + size)) / mean(theirs.slice(at, at + size)));
  return { whole: mean(ours) / mean(theirs), least: Math.min(...parts), most: Math.max(...parts) };
}

export function shareOf(ours, theirs, target) {
  const { whole, least, most } = ratioOf(ours, theirs);
  const spread = `${percent(least)} to ${percent(most)}`;
  return `${percent(whole)} of bare (${spread}): ${whole >= target ? 'meets' : 'MISSES'} ${percent(target)}`;
}
