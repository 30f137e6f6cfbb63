import type { Parts } from "./machines.ts";
import { estimateMachine, findMachine, type Machine } from "./types.ts";
import { vcpusOfType } from "./vcpus.ts";

/**
 * When the tables were compiled, from third-party copies of Google's list prices in us-central1. They cover N1, N2 and
 * E2 machines, disks, GPUs and Dataproc's fee. Network, provisioned IOPS, licences and discounts are left out.
 */
export const PRICES_AS_OF = "2026-12";

/** Priced in place of a machine type that is unknown, or that shares its cores. */
export const DEFAULT_MACHINE_TYPE = "n2-standard-4";
/** The default in Dataproc's API reference. */
const DEFAULT_DISK = { diskGb: 500, diskType: "pd-standard" };

/** US dollars an hour for a vCPU and for a GiB. N1 costs the same as N2. */
const N2 = { vcpu: 0.031611, gib: 0.004237 };
const E2 = { vcpu: 0.021811, gib: 0.002923 };

const DATAPROC_PER_VCPU = 0.01;
/** An assumption: Spot prices change daily, and can be as low as 9% of the list price. The fee and disks are not reduced. */
export const SPOT_SHARE = 0.4;

/** US dollars for a GB for a month of 730 hours. */
const DISKS = new Map([
  ["pd-standard", 0.04],
  ["pd-balanced", 0.1],
  ["pd-ssd", 0.17],
  ["hyperdisk-balanced", 0.08],
]);
const OTHER_DISK = "pd-balanced";
const LOCAL_SSD = { gb: 375, perGb: 0.08 };
const MONTH_HOURS = 730;

/** US dollars an hour. The copies disagree on the H100. */
const GPUS = new Map([
  ["nvidia-tesla-t4", 0.35],
  ["nvidia-l4", 0.56],
  ["nvidia-tesla-p4", 0.6],
  ["nvidia-tesla-p100", 1.46],
  ["nvidia-tesla-v100", 2.48],
  ["nvidia-tesla-a100", 2.93],
  ["nvidia-a100-80gb", 3.93],
  ["nvidia-h100-80gb", 10.22],
]);
const OTHER_GPU = "nvidia-tesla-t4";

/** Types that are named for their GPUs, such as `a2-highgpu-2g`, and what comes with each GPU. */
const PER_GPU = new Map([
  ["a2-highgpu", { gpu: "nvidia-tesla-a100", memoryGiB: 85 }],
  ["a2-megagpu", { gpu: "nvidia-tesla-a100", memoryGiB: 85 }],
  ["a2-ultragpu", { gpu: "nvidia-a100-80gb", memoryGiB: 170 }],
  ["a3-highgpu", { gpu: "nvidia-h100-80gb", memoryGiB: 234 }],
  ["a3-megagpu", { gpu: "nvidia-h100-80gb", memoryGiB: 234 }],
]);

export interface Vm extends Parts {
  /** A name such as `n2-highmem-8` or `n2-custom-6-23040`, or a URI that ends in one. */
  readonly machineType?: string;
  /** Spot or preemptible. */
  readonly spot?: boolean;
}

/** With the GPUs that are part of the type, which a cluster may or may not list. */
function pricedMachine(machineType: string): (Machine & Pick<Parts, "gpus">) | undefined {
  const name = machineType.replace(/^.*\//, "");
  const [, kind = "", digits] = /^(\w+-\w+gpu)-(\d+)g/.exec(name) ?? [];
  const [each, count, vcpus] = [PER_GPU.get(kind), Number(digits), vcpusOfType(name)];
  if (each && vcpus) return { name, vcpus, memoryGiB: count * each.memoryGiB, gpus: { [each.gpu]: count } };
  const machine = estimateMachine(name);
  if (machine && name.startsWith("g2-"))
    return { ...machine, gpus: { "nvidia-l4": machine.vcpus % 24 === 0 ? machine.vcpus / 12 : 1 } };
  return machine?.name === "e2-medium" ? undefined : machine;
}

function guessAboutType(machineType: string): string | undefined {
  const machine = pricedMachine(machineType);
  if (!machine) return `assumed that ${machineType} costs as much as ${DEFAULT_MACHINE_TYPE}`;
  if (!/^(n1|n2|e2|custom)-/.test(machineType)) {
    const memory = findMachine(machineType) || machine.gpus ? "" : " and memory for each vCPU";
    return `assumed N2's rates${memory} for ${machineType}, without any local disk that is part of the type`;
  }
  return machineType.endsWith("-ext") ? `assumed the usual rate for the extended memory of ${machineType}` : undefined;
}

/** What is guessed in pricing a VM. */
export function guessesAbout({ machineType, diskGb, diskType, gpus = {} }: Vm): string[] {
  return [
    machineType ? guessAboutType(machineType) : `assumed ${DEFAULT_MACHINE_TYPE} where no machine type is known`,
    !diskGb && `assumed boot disks of ${DEFAULT_DISK.diskGb} GB where none is known`,
    !!diskType && !DISKS.has(diskType) && `assumed that ${diskType} costs as much as ${OTHER_DISK}`,
    ...Object.keys(gpus).map((gpu) => !GPUS.has(gpu) && `assumed that ${gpu} costs as much as ${OTHER_GPU}`),
  ].filter((text) => typeof text === "string");
}

const rateOf = (rates: ReadonlyMap<string, number>, name: string, other: string): number =>
  rates.get(name) ?? rates.get(other) ?? 0;

/** US dollars for a VM's boot disk for an hour, which is all that a stopped VM costs. */
export const diskHourPrice = ({ diskGb, diskType }: Parts = {}): number =>
  ((diskGb || DEFAULT_DISK.diskGb) * rateOf(DISKS, diskType || DEFAULT_DISK.diskType, OTHER_DISK)) / MONTH_HOURS;

/** US dollars for one VM for an hour, with its disks, its GPUs and Dataproc's fee. Other families get N2's rates. */
export function vmHourPrice(vm: Vm = {}): number {
  const machine = pricedMachine(vm.machineType ?? "");
  if (!machine) return vmHourPrice({ ...vm, machineType: DEFAULT_MACHINE_TYPE });
  const { name, vcpus, memoryGiB, gpus = vm.gpus ?? {} } = machine;
  const { vcpu, gib } = name.startsWith("e2-") ? E2 : N2;
  const cards = Object.entries(gpus).reduce((sum, [gpu, count]) => sum + count * rateOf(GPUS, gpu, OTHER_GPU), 0);
  const ssds = ((vm.localSsds ?? 0) * LOCAL_SSD.gb * LOCAL_SSD.perGb) / MONTH_HOURS;
  const compute = (vcpus * vcpu + memoryGiB * gib + cards) * (vm.spot ? SPOT_SHARE : 1);
  return compute + ssds + diskHourPrice(vm) + vcpus * DATAPROC_PER_VCPU;
}
