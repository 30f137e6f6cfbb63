import { expect, it } from "vitest";
import { bootsIn, executorStartsMs, queuedMs } from "../../lab/starts.ts";

const moment = (timeS, secondary, containers) => ({
  timeS,
  size: { primary: 1, secondary },
  nodes: Object.entries(containers).map(([host, numContainers]) => ({ nodeId: `${host}:18026`, numContainers })),
});

const history = [
  moment(55, 0, { w: 1 }),
  moment(60, 0, { w: 2 }),
  moment(65, 2, { w: 2 }),
  moment(190, 2, { w: 1, a: 2 }),
  moment(200, 2, { w: 2, a: 2, b: 0 }),
  moment(205, 3, { w: 2, a: 2, b: 0 }),
  moment(325, 3, { w: 2, a: 2, b: 0, c: 0 }),
];

it("times each growth from the tick that ordered it until its last worker has joined", () => {
  expect(bootsIn(history)).toEqual([140, 125]);
});

const launch = (time, id) =>
  `${time} INFO YarnAllocator: Launching container container_1_0001_01_00000${id} on host lab-w-0 for executor with ID ${id} for ResourceProfile Id 0`;

it("times the executors that joined, in order of launch, also over midnight", () => {
  const join = (time, id) =>
    `${time} INFO YarnSchedulerBackend$YarnDriverEndpoint: Registered executor NettyRpcEndpointRef(spark-client://Executor) (127.0.0.1:46544) with ID ${id},  ResourceProfileId 0`;
  const log = [
    launch("23:59:50.000", 1),
    launch("23:59:51.000", 2),
    launch("23:59:58.000", 3),
    join("00:00:03.000", 3),
    join("00:00:04.250", 1),
  ];
  expect(executorStartsMs(log.join("\n"))).toEqual([14_250, 5000]);
});

it("times a job's wait for its first container, and no later one", () => {
  const request = (time) =>
    `${time} INFO YarnAllocator: Will request 2 executor container(s) for  ResourceProfile Id: 0`;
  const log = [request("23:59:50.000"), launch("00:00:02.500", 1), request("00:00:09.000"), launch("00:00:40.000", 2)];
  expect(queuedMs(log.join("\n"))).toBe(12_500);
  expect(queuedMs(log[0])).toBe(0);
});
