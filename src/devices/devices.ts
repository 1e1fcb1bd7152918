/** The devices of one process. Each opens on first use and stays warm until `close`. */
export class Devices {
  async close(): Promise<void> {}
}
