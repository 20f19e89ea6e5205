import { usageError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { parseChoice, parseCount, parseReal } from "../base/quantities.js";

export interface Generator {
  readonly parameters: Readonly<
    Record<string, { readonly default: number; readonly min: number; readonly max: number; readonly isWhole?: boolean }>
  >;
}

export interface Generated<Kind> {
  readonly generator: Kind;
  readonly settings: Readonly<Record<string, number>>;

  /** With every setting spelled out, so that it names the same input whatever the defaults become. */
  readonly spec: string;
}

/** Reads "grid:n=1e6:seed=2". Gives undefined for anything that does not start with a generator's name. */
export function parseGenerated<Kind extends Generator>(
  text: string,
  what: string,
  generators: Readonly<Record<string, Kind>>,
  seed: number,
): Generated<Kind> | undefined {
  const [name = "", ...given] = text.split(":");
  const generator = Object.hasOwn(generators, name) ? generators[name] : undefined;
  if (!generator) return undefined;
  const parameters = { ...generator.parameters, seed: { default: seed, min: 0, max: LIMITS.seed, isWhole: true } };
  const settings = Object.fromEntries(Object.entries(parameters).map(([key, parameter]) => [key, parameter.default]));
  for (const setting of given) {
    const [typed = "", value, ...extra] = setting.split("=");
    const key = parseChoice(typed, `a setting of ${what} ${name}`, Object.keys(parameters));
    if (value === undefined || extra.length > 0) throw usageError(`${what} ${text}: write ${key}=VALUE`);
    const { min, max, isWhole } = (parameters as Generator["parameters"])[key] as Generator["parameters"][string];
    settings[key] = (isWhole ? parseCount : parseReal)(value, `${key} in ${what} ${name}`, min, max);
  }
  return { generator, settings, spec: [name, ...Object.entries(settings).map((pair) => pair.join("="))].join(":") };
}
