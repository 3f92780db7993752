/** Ends the output with one plain line, and fails a run in which any test was skipped in CI. */
export default class ClosingLine {
  onTestRunEnd(modules) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (state) => states.filter((other) => other === state).length;
    if (process.env.CI && count('skipped')) process.exitCode = 1;
    console.log(`${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`);
  }
}
