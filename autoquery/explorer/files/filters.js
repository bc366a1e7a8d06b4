// What can be filtered, and what the arguments in the address mean.
import { joinList, splitList } from "./arguments.js";
import { holdsDocument, isDate, isNumeric } from "./schema.js";
import { argumentText, fullText } from "./values.js";

const emptyText = '""'; // as a list, since a bare name= means NULL
const nulls = { isNull: "is NULL", isNotNull: "is not NULL" };
const lists = { in: "is one of", notIn: "is none of" };
const equality = { eq: "is", ne: "is not" };
const comparisons = { gt: ">", gte: "≥", lt: "<", lte: "≤", between: "between" };
const patterns = { startsWith: "starts with", endsWith: "ends with", like: "is like" };
const bits = { hasAll: "has all bits", hasAny: "has any bit" };
const everyOperator = { ...equality, contains: "contains", ...patterns, ...comparisons, ...lists, ...bits, ...nulls };

/** The operators that suit a type, with their wording. The likeliest is first. */
function wordingFor(value) {
  if (value.type === "boolean") return { eq: "is" };
  if (value.enum) return { ...equality, ...lists };
  if (isNumeric(value)) return { eq: "=", ne: "≠", ...comparisons, ...lists, ...(value.type === "integer" && bits) };
  if (isDate(value)) return { gte: "on or after", lt: "before", between: "between", gt: "after", lte: "on or before", ...equality };
  if (value.type === "time") return { gte: "at or after", lt: "before", between: "between", gt: "after", lte: "at or before", ...equality };
  if (holdsDocument(value)) return { contains: "contains", like: "is like" };
  if (value.type === "text") return { contains: "contains", ...equality, ...patterns, ...lists, isEmpty: "is empty", ...comparisons };
  return { ...equality, contains: "contains", ...lists };
}

/**
 * @typedef {object} Subject something to filter by
 * @property {string} name
 * @property {string} group
 * @property {object} value its type
 * @property {{operator: string, wording: string, argument: string, suits: boolean}[]} choices
 */
function columnSubject(column, operators, group, prefix = "") {
  const suited = { ...wordingFor(column), ...(column.nullable && nulls) };
  const choices = Object.entries({ ...suited, ...everyOperator, ...suited }).flatMap(([operator, wording]) => {
    const argument = operators[operator === "isEmpty" ? "in" : operator];
    return argument ? [{ operator, wording, argument: prefix + argument, suits: operator in suited }] : [];
  });
  return { name: prefix + column.name, group, value: column, choices };
}

function argumentSubject(argument) {
  const operator = argument.operator === "between" ? "between" : argument.list ? "in" : "eq";
  const choices = [{ operator, wording: argument.or ? "(or) is" : "is", argument: argument.name, suits: true }];
  return { name: argument.name, group: "Arguments", value: argument, choices };
}

/** @returns {Subject[]} the columns, the declared arguments, and the columns one relation away */
export function subjectsOf(endpoint) {
  // A declared argument may have taken the name that would apply an operator to a column.
  const declared = (column) => Object.fromEntries(endpoint.arguments
    .filter((a) => a.column === column.name && a.operator && !a.or && a.type === column.type && !(a.operator in nulls))
    .map((a) => [a.operator, a.name]));
  const related = endpoint.declaredOnly ? [] : endpoint.relations.filter((relation) => relation.target);
  return (endpoint.subjects ??= [
    ...endpoint.columns.map((column) => columnSubject(column, { ...declared(column), ...column.operators }, "Columns")),
    ...[...endpoint.variables, ...endpoint.arguments].map(argumentSubject),
    ...related.flatMap(({ name, target }) => target.columns.map((column) => columnSubject(column, column.operators, name, `${name}.`))),
  ].filter((subject) => subject.choices.length));
}

export const subjectNamed = (endpoint, name) => subjectsOf(endpoint).find((subject) => subject.name === name);

export const takesList = (operator) => operator in lists || operator === "between";
export const takesNothing = (operator) => operator in nulls || operator === "isEmpty";

/** Reads an argument back as {subject, choice, items}. One that was typed into the address may get a subject of its own. */
export function meaningOf(endpoint, [name, text]) {
  const known = subjectsOf(endpoint).find(({ choices }) => choices.some(({ argument }) => argument === name));
  const subject = known ?? argumentSubject({ name, type: "text" });
  const choiceFor = (operator) => subject.choices.find((choice) => choice.operator === operator);
  let choice = subject.choices.find(({ argument, operator }) => argument === name && operator !== "isEmpty");
  if (choice.operator === "in" && text === emptyText) choice = choiceFor("isEmpty") ?? choice;
  if (choice.operator in equality && text === "") choice = choiceFor(choice.operator === "eq" ? "isNull" : "isNotNull") ?? choice;
  if (choice.operator in nulls && /^(false|0|no|off)$/i.test(text)) choice = choiceFor(choice.operator === "isNull" ? "isNotNull" : "isNull") ?? choice;
  return { subject, choice, items: takesNothing(choice.operator) ? [] : takesList(choice.operator) ? splitList(text) : [text] };
}

/** The reverse of meaningOf. */
export function filterOf({ argument, operator }, items) {
  if (takesNothing(operator)) return [argument, operator === "isEmpty" ? emptyText : "true"];
  return [argument, takesList(operator) ? joinList(items) : items[0]];
}

export function itemsText({ subject, choice, items }) {
  return items.map((item) => (subject.value.type === "time" ? fullText(subject.value, item) : item)).join(choice.operator === "between" ? " and " : ", ");
}

// A row can hold what no argument can: NaN, an infinite time, or in SQLite a value of another type.
const spellings = { integer: /^-?\d+$/, float: /^-?\d/, decimal: /^-?\d/, boolean: /^(true|false)$/, time: /^\d{4}-\d\d-\d\d/ };

/** The filter for the rows where a column has exactly this value, or undefined if there is none. */
export function matching(column, value) {
  const text = value === null ? "true" : argumentText(column, value);
  if (value !== null && (spellings[column.type]?.test(text) === false || text.includes("\0"))) return undefined;
  const argument = column.operators[value === null ? "isNull" : text === "" ? "in" : "eq"];
  return argument && [argument, text || emptyText];
}
