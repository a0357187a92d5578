//! The warning for a period that gets less than its duration when counted from a periodic start.

use crate::configuration::{FLIGHT, partitions, read};

#[test]
fn windows_at_the_same_offsets_in_each_period_get_no_warning() {
    let derived = partitions(&[("20ms", "5ms"), ("40ms", "10ms")])
        + "[[schedule]]\norder = ['p0', 'p1', 'p0']";
    for text in [FLIGHT, &derived, &partitions(&[("20ms", "9ms"), ("10ms", "4ms")])] {
        assert_eq!(read(text).unwrap().warnings, [""; 0]);
    }
}

#[test]
fn laid_out_windows_that_shift_get_a_warning() {
    // p0 has 0 to 2, 5 to 7 and 8 to 10 in a frame of 12. A process that is first released at 5 is
    // released at 9 and 13 too, and from 1 to 5 there is only 1 ms for it.
    let warnings = read(&partitions(&[("4ms", "2ms"), ("6ms", "3ms")])).unwrap().warnings;
    let expected = "gives \"p0\" only 1ms of its 2ms in the period from 1ms to 5ms";
    assert!(warnings[0].contains(expected), "{warnings:?}");
}

#[test]
fn listed_windows_get_a_warning_just_when_a_count_of_every_millisecond_finds_a_shortfall() {
    let mut random = fastrand::Rng::with_seed(653);
    let mut warned = 0;
    for _ in 0..1000 {
        let period = random.usize(2..8);
        let frame = period * random.usize(1..5);
        let (mut owned, mut windows) = (vec![false; frame], String::new());
        let mut offset = random.usize(..2);
        while offset < frame {
            let length = random.usize(1..=(frame - offset).min(9));
            owned[offset..offset + length].fill(true);
            let marked = if random.bool() { ", periodic_start = true" } else { "" };
            windows += &format!(
                "{{ partition = 'p', offset = '{offset}ms', duration = '{length}ms'{marked} }},"
            );
            offset += length + random.usize(..3);
        }
        let text = format!(
            "[[partition]]\nname = 'p'\nimage = 'p'\nperiod = '{period}ms'\n\
             [[schedule]]\nmajor_frame = '{frame}ms'\nwindows = [{windows}]"
        );
        let description = read(&text).unwrap();

        let time = |from: usize| (from..from + period).filter(|it| owned[it % frame]).count();
        let least = |from: usize| (from..from + frame).step_by(period).map(time).min().unwrap();
        let starts = description.kernel.schedules[0].windows.iter().filter(|it| it.periodic_start);
        let leanest =
            starts.map(|it| least(it.offset.as_nanos() as usize / 1_000_000)).min().unwrap();
        let expected = format!("only {leanest}ms of its {}ms", least(0));
        let found: Vec<bool> =
            description.warnings.iter().map(|it| it.contains(&expected)).collect();
        assert_eq!(found, vec![true; usize::from(leanest < least(0))], "{text}");
        warned += found.len();
    }
    assert!(warned > 50, "only {warned} schedules fell short");
}
