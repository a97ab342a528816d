/** A `Set` of registers that is quick to ask and to clear, as is done for every instruction that is made. */
export class RegisterSet {
  /** In the order that they were added. */
  members: number[] = [];
  private readonly flags = new Uint8Array(64);

  has(register: number): boolean {
    return this.flags[register] === 1;
  }

  add(register: number): void {
    if (!this.has(register)) this.members.push(register);
    this.flags[register] = 1;
  }

  clear(): void {
    for (const register of this.members) this.flags[register] = 0;
    this.members = [];
  }
}
