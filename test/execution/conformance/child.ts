import { runStateTest, type StateTest, type Tally } from './state-test.js';

async function runLine(line: string, number: number): Promise<Tally> {
  try {
    return await runStateTest(JSON.parse(line) as StateTest);
  } catch (error) {
    return { passed: 0, failures: [`line ${number} is not a state test: ${String(error)}`] };
  }
}

process.on('message', async ({ line, number }) => process.send!(await runLine(line, number)));
process.send!('ready');
