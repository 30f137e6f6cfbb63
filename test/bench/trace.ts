/** The smallest trace that a benchmark can run: one job of one stage. */
export const TRACE = "job_id,submit_s,stage,tasks,task_s,task_memory_gb,task_vcores\na,0,0,40,600,3,1\n";
