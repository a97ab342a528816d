/** Lets one reader wait for shards while they are being made. */
export class Arrivals {
  private readonly arrived = new Set<number>();
  private isOver = false;
  private wake = (): void => {};

  add(shard: number): void {
    this.arrived.add(shard);
    this.wake();
  }

  /** No more will come, so there is nothing to wait for. */
  end(): void {
    this.isOver = true;
    this.wake();
  }

  async waitFor(shard: number): Promise<void> {
    while (!this.isOver && !this.arrived.has(shard)) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }
}
