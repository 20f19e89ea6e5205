import { optionName } from "../catalog/lookup.js";
import { parseChoice, parseCount, parseList } from "./values.js";

/** Options as typed, by their camel-case names. Each reader gives undefined for one that is absent. */
export type Options = Readonly<Record<string, string | readonly string[] | boolean | undefined>>;

export function flagOf(name: string): string {
  return `--${optionName(name)}`;
}

export function textOption(options: Options, name: string): string | undefined {
  return options[name] === undefined ? undefined : String(options[name]);
}

export function listOption<Value>(
  options: Options,
  name: string,
  parse: (item: string, what: string) => Value,
): Value[] | undefined {
  const text = textOption(options, name);
  return text === undefined ? undefined : parseList(text, flagOf(name), parse);
}

export function countsOption(options: Options, name: string, min: number, max: number): number[] | undefined {
  return listOption(options, name, (item, what) => parseCount(item, what, min, max));
}

export function choicesOption<Choice extends string>(
  options: Options,
  name: string,
  choices: readonly Choice[],
): Choice[] | undefined {
  return listOption(options, name, (item, what) => parseChoice(item, what, choices));
}
