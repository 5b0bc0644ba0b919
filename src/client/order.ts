/** Lets mutations that are about the same agent, phone or call go one at a time. Others do not wait for each other. */
export class MutationOrder {
  /** By subject, the end of the last mutation that is about it. An entry goes when that mutation has ended. */
  private readonly last = new Map<string, Promise<unknown>>();

  /** `run` is called at once, with a promise of its turn, so that it can give up while it waits. */
  add<T>(subjects: readonly string[], run: (turn: Promise<unknown>) => Promise<T>): Promise<T> {
    const { last } = this;
    const turn = Promise.all(subjects.flatMap((subject) => last.get(subject) ?? []));
    const result = run(turn);
    const end: Promise<void> = Promise.allSettled([turn, result]).then(() => {
      for (const subject of subjects) if (last.get(subject) === end) last.delete(subject);
    });
    for (const subject of subjects) last.set(subject, end);
    return result;
  }
}
