// What a result document on disk must look like. Objects are loose, since later releases add fields.

import { z } from "zod";

const count = z.number().nonnegative();
const texts = z.array(z.string());
const params = z.record(
  z.string(),
  z.union([z.number(), z.string(), z.boolean()], "expected a number, string or flag"),
);

const summary = z.looseObject({
  mean: z.number(),
  median: z.number(),
  ci95: z.tuple([z.number(), z.number()]),
  samples: z.array(z.number()),
});

const distribution = z.looseObject({
  mean: count,
  p50: count,
  p90: count.optional(),
  p99: count,
  p999: count.optional(),
  max: count,
  samples: z.array(z.number()).optional(),
  histogram: z.array(z.looseObject({ from: count, to: count, count })),
});

const throughput = z.looseObject({
  opsPerSecond: summary,
  insertsPerSecond: summary.optional(),
  deletesPerSecond: summary.optional(),
  inserts: count.optional(),
  deletes: count.optional(),
  failedDeletes: count,
  failedInserts: count.optional(),
  queueBytes: count.optional(),
  latency: z.looseObject({ insert: distribution, deleteMin: distribution, clock: distribution }).optional(),
});

const quality = z.looseObject({
  inserts: count.optional(),
  deletes: count,
  failedDeletes: count,
  rankError: distribution,
  delay: distribution,
  skewedDeletes: count.optional(),
});

const search = z.looseObject({
  seconds: summary.nullable(),
  sequentialSeconds: summary.nullish(),
  speedUp: summary.nullish(),
  processedNodes: count,
  processedSamples: z.array(count).optional(),
  sequentialNodes: count.optional(),
  extraNodes: z.number().optional(),
  discardedNodes: count.optional(),
});

const verify = z.looseObject({
  passed: z.boolean(),
  checks: texts,
  schedules: count.optional(),
  violation: z.looseObject({ check: z.string(), message: z.string() }).nullish(),
});

const METRICS = {
  throughput,
  quality,
  replay: quality,
  sssp: search.extend({ reached: count, maxDistance: count, distanceSum: z.string() }),
  knapsack: search.extend({ optimum: z.number() }),
  verify,
};

/** The metrics that a document from disk is sure to have. Those beyond the first release's contract are optional. */
export type StoredMetrics = { [Benchmark in keyof typeof METRICS]: z.infer<(typeof METRICS)[Benchmark]> };

const described = z.string().default("unknown");
const environment = z.looseObject({
  pqbench: described,
  node: described,
  cpu: described,
  cores: count.default(0),
  os: described,
  arch: described,
  date: described,
});

const subject = z.looseObject({
  benchmark: z.string(),
  queue: z.string().nullable(),
  params,
  threads: z.int().positive().nullable(),
  mode: z.enum(["threads", "simulated"]).nullable(),
  config: z.record(
    z.string().refine((key) => !(key in {})),
    z.unknown(),
    "expected settings with ordinary names",
  ),
  plugin: z.string().optional(),
  inputDigest: z.string().optional(),
  tag: z.string().optional(),
  environment: environment.optional(),
});

const result = subject
  .extend({ metrics: z.record(z.string(), z.unknown()), labels: texts.optional(), warnings: texts.default([]) })
  .superRefine(({ benchmark, metrics }, context) => {
    if (!Object.hasOwn(METRICS, benchmark)) return;
    const { error } = METRICS[benchmark as keyof StoredMetrics].safeParse(metrics);
    for (const { path, message } of error?.issues ?? [])
      context.addIssue({ code: "custom", path: ["metrics", ...path], message });
  })
  .transform((each) => ({ ...each, labels: each.labels ?? (each.mode === "simulated" ? ["simulated"] : []) }));

const sweep = z.looseObject({
  name: z.string(),
  id: z.string(),
  points: z.int().nonnegative(),
  shard: z.looseObject({ index: z.int().positive(), count: z.int().positive() }).optional(),
  places: z.array(z.int().nonnegative()),
});

const axis = z.looseObject({ title: z.string(), scale: z.enum(["linear", "log", "category"]) });
const figurePoint = z.looseObject({
  panel: z.string(),
  series: z.string(),
  queue: z.string().nullable(),
  x: z.union([z.number(), z.string()], "expected a number or a string"),
  y: z.number(),
  low: z.number().optional(),
  high: z.number().optional(),
});

const experiment = z.looseObject({
  name: z.string(),
  title: z.string(),
  source: z.string(),
  quick: z.boolean(),
  notes: texts,
  claims: z.array(z.looseObject({ claim: z.string(), paper: z.string(), ours: z.string(), verdict: z.string() })),
  figures: z.array(
    z.looseObject({
      title: z.string(),
      mark: z.enum(["line", "bar", "point"]),
      x: axis,
      y: axis,
      points: z.array(figurePoint),
    }),
  ),
  tables: z.array(z.looseObject({ title: z.string(), columns: texts, rows: z.array(texts) })),
});

export const SCHEMA_VERSION = 1;

export const documentSchema = z.looseObject({
  schema: z.literal(SCHEMA_VERSION),
  environment,
  results: z.array(result),
  unmeasured: z
    .array(subject.extend({ status: z.enum(["skipped", "failed", "violation"]), reason: z.string() }))
    .default([]),
  interrupted: z.boolean().default(false),
  sweep: sweep.optional(),
  experiment: experiment.optional(),
});
