//! Which shard a scheduler has given this process.

use bluegibbs::Shard;

use crate::Usage;

/// The variables with a process's rank and the number of ranks: Open MPI, MPICH and Intel MPI,
/// and `srun`. `SLURM_NTASKS` would not do, since a batch script sees it too.
const RANKS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

/// The shard that a Slurm job array, ranks, or ranks inside an array imply; else everything.
pub(crate) fn shard(variable: impl Fn(&str) -> Option<String>) -> anyhow::Result<Shard> {
    let number = |name: &str| {
        let parse = |text: String| {
            text.trim()
                .parse::<u32>()
                .map(u64::from)
                .map_err(|_| Usage(format!("{name} is {text:?}, not a number; give --shard I/N")))
        };
        variable(name).map(parse).transpose()
    };
    let mut task = (0, 1);
    if let Some(id) = number("SLURM_ARRAY_TASK_ID")? {
        let [count, first, last, step] =
            ["COUNT", "MIN", "MAX", "STEP"].map(|name| number(&format!("SLURM_ARRAY_TASK_{name}")));
        let (count, first, step) =
            (count?.unwrap_or(0), first?.unwrap_or(0), step?.unwrap_or(1).max(1));
        if count == 0 || id < first || last?.is_some_and(|last| last != first + (count - 1) * step)
        {
            return Err(Usage(
                "this job array is not one evenly spaced range; give --shard I/N".into(),
            )
            .into());
        }
        task = ((id - first) / step, count);
    }
    let mut rank = (0, 1);
    for (index, count) in RANKS.into_iter().rev() {
        rank = number(index)?.zip(number(count)?).unwrap_or(rank);
    }
    Ok(Shard::new(task.0 * rank.1 + rank.0, task.1 * rank.1)?)
}

#[cfg(test)]
mod tests {
    fn shard(variables: &str) -> Result<String, String> {
        let lookup = |name: &str| {
            variables
                .split(' ')
                .find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
        };
        super::shard(lookup).map(|shard| shard.to_string()).map_err(|error| error.to_string())
    }

    #[test]
    fn schedulers_name_the_shard() {
        let array = "SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_COUNT=4 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7";
        assert_eq!(shard("").unwrap(), "0/1");
        assert_eq!(shard("SLURM_PROCID=0 SLURM_NTASKS=8").unwrap(), "0/1");
        assert_eq!(shard("OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=3 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1").unwrap(), "2/3");
        assert_eq!(shard(&format!("{array} SLURM_ARRAY_TASK_STEP=2")).unwrap(), "2/4");
        assert_eq!(
            shard(&format!("{array} SLURM_ARRAY_TASK_STEP=2 PMI_RANK=1 PMI_SIZE=2")).unwrap(),
            "5/8"
        );
        assert!(shard(array).unwrap_err().contains("--shard"));
    }
}
