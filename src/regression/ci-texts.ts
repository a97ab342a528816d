// The jobs that `init ci` writes. Both do the same: run, compare, report, and keep the cache.

export interface JobParts {
  /** For apt-get. */
  readonly packages: readonly string[];
  /** These three are shell text: a command, and the arguments of `run` and of `compare`. */
  readonly install: string;
  readonly run: string;
  readonly limits: string;
  readonly minutes: number;
}

/** Time for setting up, and for the report of a run that was stopped. */
const SPARE_MINUTES = 15;
/** Not npx, which would fetch some package of that name if ours were not installed. */
const FIRSTLIGHT = "node_modules/.bin/firstlight";
const BASELINE = ".firstlight/baseline.json";

const words = (...parts: string[]): string => parts.filter(Boolean).join(" ");
const indented = (lines: readonly string[], spaces: number): string =>
  lines.map((line) => " ".repeat(spaces) + line).join("\n");

function commandsOf({ packages, install, run, limits, minutes }: JobParts, asRoot: string) {
  const apt = `${asRoot}apt-get update -q && ${asRoot}apt-get install -qy --no-install-recommends ${packages.join(" ")}`;
  return {
    setUp: [...(packages.length > 0 ? [apt] : []), install],
    check: [
      "mkdir -p results .firstlight",
      "status=0",
      "# At this limit the run stops, and keeps the verdicts that it has.",
      `${words(`timeout --foreground ${minutes}m`, FIRSTLIGHT, "run", run)} --junit results/junit.xml --json > results/run.json || status=$?`,
      "records=results/run.json",
      `if [ -f ${BASELINE} ]; then`,
      `  ${words(FIRSTLIGHT, "compare", BASELINE, "results/run.json", limits)} --no-save --json > results/changes.json || status=$?`,
      '  grep -q run-comparison results/changes.json && records="results/changes.json $records"',
      "fi",
      `${FIRSTLIGHT} report $records --out results/report.html || true`,
      `${FIRSTLIGHT} report $records --out results/report.md && cat results/report.md || true`,
    ],
    /** On the default branch every whole run is the next baseline, so a change that was accepted is reported once. */
    keepBaseline: `if ! grep -q '"partial"' results/run.json && grep -q '"results"' results/run.json; then cp results/run.json ${BASELINE}; fi`,
  };
}

const HEADING =
  "# Runs Firstlight on every change, and compares the run with the default branch's last. Edit it freely.";

export function githubJob(parts: JobParts): string {
  const { setUp, check, keepBaseline } = commandsOf(parts, "sudo ");
  const value = (expression: string): string => `\${{ ${expression} }}`;
  const cacheKey = `firstlight-${value("github.run_id")}-${value("github.run_attempt")}`;
  return `${HEADING}
name: Firstlight
on: [push, pull_request]
permissions:
  contents: read
jobs:
  firstlight:
    runs-on: ubuntu-24.04
    timeout-minutes: ${parts.minutes + SPARE_MINUTES}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Install
        run: |
${indented(setUp, 10)}
      # It holds the built programs, the baseline, and the records by which what failed last runs first.
      - uses: actions/cache/restore@v4
        with:
          path: .firstlight
          key: ${cacheKey}
          restore-keys: firstlight-
      - name: Run and compare
        run: |
${indented([...check, 'cat results/report.md >> "$GITHUB_STEP_SUMMARY" || true', 'exit "$status"'], 10)}
      - name: Keep this run as the baseline
        if: ${value("!cancelled() && github.ref_name == github.event.repository.default_branch")}
        run: |
${indented([keepBaseline], 10)}
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: .firstlight
          key: ${cacheKey}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: firstlight
          path: results
`;
}

export function gitlabJob(parts: JobParts): string {
  const { setUp, check, keepBaseline } = commandsOf(parts, "");
  const onDefaultBranch = ['if [ "$CI_COMMIT_BRANCH" = "$CI_DEFAULT_BRANCH" ]; then', `  ${keepBaseline}`, "fi"];
  return `${HEADING}
firstlight:
  image: node:20-bookworm
  timeout: ${parts.minutes + SPARE_MINUTES}m
  # It holds the built programs, the baseline, and the records by which what failed last runs first.
  # Other branches see the default branch's only with "Use separate caches for protected branches" off.
  cache:
    key: firstlight-$CI_COMMIT_REF_SLUG
    fallback_keys: [firstlight-$CI_DEFAULT_BRANCH]
    paths: [.firstlight]
    when: always
  script:
    - |
${indented(setUp, 6)}
    - |
${indented([...check, ...onDefaultBranch, 'exit "$status"'], 6)}
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/junit.xml
`;
}
