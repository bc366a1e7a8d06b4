// Years, months and the like, in UTC. A period is named by the milliseconds of its start.
import { isDate } from "./schema.js";

const hour = 3_600_000;
const lengths = { year: { months: 12 }, quarter: { months: 3 }, month: { months: 1 }, week: { hours: 168 }, day: { hours: 24 }, hour: { hours: 1 } };

export const periodsFor = (column) => (column.type === "time" && column.sortable ? Object.keys(lengths).filter((period) => period !== "hour" || !isDate(column)) : []);

/** Reads a group's value, which is a time or the number of a year. NULL and infinity give NaN. */
export const startOf = (value) => Date.parse(/^\d{1,4}$/.test(value) ? `${String(value).padStart(4, "0")}-01-01` : /^\d{4}-/.test(value) ? value : "");

export function shifted(start, period, steps) {
  const { months = 0, hours = 0 } = lengths[period];
  const date = new Date(start + steps * hours * hour);
  return date.setUTCMonth(date.getUTCMonth() + steps * months);
}

/** The start as the API reads it in a filter. */
export const startText = (start) => new Date(start).toISOString().slice(0, 16).replace("T", " ").replace(" 00:00", "");

export function periodLabel(start, period) {
  const text = new Date(start).toISOString().replace("T", " ");
  if (period === "quarter") return `${text.slice(0, 4)} Q${new Date(start).getUTCMonth() / 3 + 1}`;
  return text.slice(0, { year: 4, month: 7, week: 10, day: 10, hour: 16 }[period]);
}
