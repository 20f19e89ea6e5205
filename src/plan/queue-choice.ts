import { optionName, parameterOwners } from "../catalog/lookup.js";
import type { Parameter, ParameterValue, Params, QueueEntry } from "../catalog/types.js";
import { usageError } from "../errors.js";
import type { Plugin } from "../plugin/plugin.js";
import { listOption, type Options } from "./options.js";
import { parseSpec, type Spec, VIA_JS } from "./queue-spec.js";
import { crossProduct, parseParameter } from "./values.js";

export interface QueueChoice {
  readonly entry: QueueEntry;
  readonly plugin?: Plugin;
  readonly params: Params;

  /** Those of `params` that the user has set. */
  readonly given: Params;

  /** False for a queue that only `all` brought in. */
  readonly named: boolean;
}

/** Expands `--queue` and the parameter options into one choice per combination of values. */
export function chooseQueues(options: Options): QueueChoice[] {
  const specs = (listOption(options, "queue", (item) => item) ?? ["multiqueue"]).flatMap(parseSpec);
  const owners = parameterOwners();
  for (const [name, queues] of owners) {
    const applies = specs.some((spec) => parametersOf(spec).some((parameter) => parameter.name === name));
    if (options[name] !== undefined && !applies) {
      const names = queues.map(({ queue }) => queue).join(", ");
      throw usageError(`--${optionName(name)} applies to none of the chosen queues. It is a parameter of ${names}.`);
    }
  }
  // A plug-in's parameter may share its name with an option that means something else, such as --seed.
  const parameterOptions = Object.fromEntries([...owners.keys(), VIA_JS.name].map((name) => [name, options[name]]));
  return specs.flatMap((spec) => choicesFor(spec, parameterOptions));
}

function parametersOf({ entry, optional }: Spec): Parameter[] {
  return [...entry.parameters, ...optional];
}

function choicesFor(spec: Spec, options: Options): QueueChoice[] {
  const { entry, plugin, optional, own, named } = spec;
  const isGiven = (name: string): boolean => own.has(name) || options[name] !== undefined;
  const axes = [
    ...parametersOf(spec)
      .filter((parameter) => isGiven(parameter.name) || !optional.includes(parameter))
      .map((parameter) => [parameter.name, valuesFromOptions(parameter, options)] as const),
    ...[...own].map(([name, value]) => [name, [value]] as const),
  ];
  return crossProduct<Params>(Object.fromEntries(axes)).map(({ viaJs, ...rest }) => {
    // A JavaScript plug-in is called that way in any case.
    const params = { ...rest, ...(viaJs === true && plugin?.kind !== "script" && { viaJs }) };
    const given = Object.fromEntries(Object.entries(params).filter(([name]) => isGiven(name)));
    return { entry, plugin, params, given, named };
  });
}

function valuesFromOptions(parameter: Parameter, options: Options): ParameterValue[] {
  return (
    listOption(options, parameter.name, (item, what) => parseParameter(item, what, parameter)) ?? [parameter.default]
  );
}
