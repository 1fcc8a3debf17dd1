//! Which shard and GPU a scheduler has given this process.

use bluegibbs::Shard;

use crate::Usage;
use crate::args::Optionally;

/// The variables with a process's rank and the number of ranks: Open MPI, MPICH and Intel MPI,
/// and `srun`. `SLURM_NTASKS` would not do, since a batch script sees it too.
const RANKS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

/// The variables with a process's rank among those on its node, in the same order.
const LOCAL_RANKS: [&str; 3] = ["OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "SLURM_LOCALID"];

/// The ranks on a node take turns at its `devices`.
pub(crate) fn device(variable: impl Fn(&str) -> Option<String>, devices: u32) -> u32 {
    let rank = LOCAL_RANKS.into_iter().find_map(|name| variable(name)?.trim().parse::<u32>().ok());
    rank.unwrap_or(0) % devices.max(1)
}

/// The shard that a Slurm job array, ranks, or ranks inside an array imply; else everything.
///
/// A task of an uneven array, such as a rerun of 3,7,8, cannot know which others there are. So
/// each takes all that is left, in an order of its own. An array such as 0-2:2,3,6 passes for an
/// even one, but then some task is off its steps, and that one takes all.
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
    let (mut task, mut shuffle) = ((0, 1), None);
    if let Some(id) = number("SLURM_ARRAY_TASK_ID")? {
        let [count, first, last, step] =
            ["COUNT", "MIN", "MAX", "STEP"].map(|name| number(&format!("SLURM_ARRAY_TASK_{name}")));
        let (count, first, step) =
            (count?.unwrap_or(0), first?.unwrap_or(0), step?.unwrap_or(1).max(1));
        let last = last?.unwrap_or(first + count.saturating_sub(1) * step);
        if count == 0 || !(first..=last).contains(&id) {
            return Err(Usage(
                "Slurm does not say how large this job array is; give --shard I/N".into(),
            )
            .into());
        }
        if last == first + (count - 1) * step && (id - first).is_multiple_of(step) {
            task = ((id - first) / step, count);
        } else {
            shuffle = Some(id as u32);
        }
    }
    let mut rank = (0, 1);
    for (index, count) in RANKS.into_iter().rev() {
        rank = number(index)?.zip(number(count)?).unwrap_or(rank);
    }
    let shard = Shard::new(task.0 * rank.1 + rank.0, task.1 * rank.1)?;
    Ok(shard.with(shuffle, Shard::shuffled))
}

#[cfg(test)]
mod tests {
    use bluegibbs::Shard;

    fn lookup(variables: &str) -> impl Fn(&str) -> Option<String> {
        |name| {
            variables
                .split(' ')
                .find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
        }
    }

    fn shard(variables: &str) -> Result<String, String> {
        super::shard(lookup(variables))
            .map(|shard| shard.to_string())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn each_task_of_an_uneven_array_takes_everything_in_its_own_order() {
        let array = "SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_TASK_MIN=3 SLURM_ARRAY_TASK_MAX=10";
        for id in [3, 7, 10] {
            let found = super::shard(lookup(&format!("{array} SLURM_ARRAY_TASK_ID={id}")));
            assert_eq!(found.unwrap(), Shard::new(0, 1).unwrap().shuffled(id));
        }
    }

    #[test]
    fn any_set_of_task_numbers_covers_every_tile() {
        for (set, step) in (1..1u32 << 9).flat_map(|set| (1..5).map(move |step| (set, step))) {
            let (count, first, last) = (set.count_ones(), set.trailing_zeros(), set.ilog2());
            let mut is_taken = [false; 9];
            for id in (0..9).filter(|id| set >> id & 1 == 1) {
                let names =
                    [("COUNT", count), ("MIN", first), ("MAX", last), ("STEP", step), ("ID", id)];
                let pairs = names.map(|(name, value)| format!("SLURM_ARRAY_TASK_{name}={value}"));
                let found = shard(&pairs.join(" ")).unwrap();
                let (index, shards) = found.split_once('/').unwrap();
                let tiles = (index.parse().unwrap()..9).step_by(shards.parse().unwrap());
                tiles.for_each(|tile: usize| is_taken[tile] = true);
            }
            assert_eq!(is_taken, [true; 9], "tasks {set:b} with the step {step}");
        }
    }

    #[test]
    fn ranks_on_a_node_take_turns_at_its_gpus() {
        assert_eq!(super::device(lookup(""), 4), 0);
        assert_eq!(super::device(lookup("OMPI_COMM_WORLD_LOCAL_RANK=6 SLURM_LOCALID=0"), 4), 2);
        assert_eq!(super::device(lookup("SLURM_LOCALID=3"), 4), 3);
        assert_eq!(super::device(lookup("MPI_LOCALRANKID=3"), 1), 0);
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
        assert!(shard("SLURM_ARRAY_TASK_ID=5").unwrap_err().contains("--shard"));
    }
}
