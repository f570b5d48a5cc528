use framewright::capture::{Capture, Content, JOURNAL_VERSION, Record};
use framewright::line::LineEvent;

use crate::support::*;

/// Some blocks of polling, with replies that are split over reads and so over blocks.
fn traffic() -> Vec<Record<'static>> {
    let exchange = |round: i64| {
        let (time, noise) = (round * 200_000, "EE".repeat(round as usize % 500));
        [(0, TX, QUERY), (3000, RX, &STATUS[..8]), (5000, RX, &STATUS[8..]), (6000, RX, &noise)]
            .map(|(after, direction, bytes)| read(Some(time + after), direction, bytes))
    };
    (0..900).flat_map(exchange).chain(Record::ending()).collect()
}

fn save(capture: &mut Capture, disk: &mut Vec<Vec<u8>>) {
    disk.resize(capture.block_count(), Vec::new());
    for unsaved in capture.unsaved() {
        assert_eq!(unsaved.offset, disk[unsaved.block].len());
        disk[unsaved.block].extend(unsaved.bytes);
    }
    disk.iter().enumerate().for_each(|(block, journal)| capture.mark_saved(block, journal.len()));
    assert_eq!(capture.unsaved().count(), 0);
}

fn saved(id: &str, most_page_bytes: usize) -> (Capture, Vec<Vec<u8>>) {
    let (mut capture, mut disk) = (Capture::new(protocol(id), most_page_bytes), Vec::new());
    for records in traffic().chunks(97) {
        records.iter().for_each(|record| capture.append(record));
        save(&mut capture, &mut disk);
    }
    (capture, disk)
}

fn catch_up(capture: &mut Capture, disk: &[Vec<u8>]) {
    while let Some(block) = capture.behind() {
        capture.catch_up(disk.get(block).map_or(&[], Vec::as_slice)).unwrap();
    }
}

#[test]
fn rows_that_left_memory_come_back_the_same() {
    let (whole, (mut small, disk)) = (saved("robot-bms", usize::MAX).0, saved("robot-bms", 1));
    assert!(disk.len() > 3 && small.row(0).is_none() && !small.has_journal(0));
    assert_eq!(small.row_count(), whole.row_count());
    for row in rows(&whole) {
        let block = small.block_of(row.index);
        small.restore(block, &disk[block]);
        let restored = small.row(row.index).unwrap();
        assert_eq!((restored.row, restored.bytes()), (row.row, row.bytes()));
    }
    assert!(!small.has_page(0));
}

#[test]
fn a_new_protocol_decodes_the_past_and_what_arrives_meanwhile() {
    let (mut changed, disk) = saved("usr-sdp", usize::MAX);
    changed.set_protocol(protocol("robot-bms"));
    changed.catch_up(&disk[0]).unwrap();
    changed.append(&read(None, TX, QUERY));
    catch_up(&mut changed, &disk);
    let direct = capture(&protocol("robot-bms"), traffic().into_iter().chain([read(None, TX, QUERY)]));
    assert_eq!(described(&changed), described(&direct));
    assert_eq!(changed.statistics(), direct.statistics());
}

#[test]
fn a_damaged_block_keeps_what_comes_before_the_damage_and_the_blocks_after_it() {
    let (whole, mut disk) = saved("robot-bms", usize::MAX);
    disk[0].pop();
    let mut reopened = Capture::stored(protocol("robot-bms"), usize::MAX, disk.len());
    assert!(reopened.catch_up(&disk[0]).unwrap_err().at > 60_000);
    catch_up(&mut reopened, &disk);
    let (kept, all) = (frames(&reopened), frames(&whole));
    assert_eq!((&kept[..500], &kept[kept.len() - 500..]), (&all[..500], &all[all.len() - 500..]));
}

/// Users have captures in this form. Never write the fixture again; add one for a new version.
#[test]
fn a_journal_of_version_1_still_opens() {
    let fixture = include_bytes!("journal-v1.bin");
    let start = 1_773_138_313_007_000;
    let opened = LineEvent::Opened { port: "COM3".into(), settings: "9600 8N1".parse().ok() };
    let records = [
        Record::at(start, Content::Line(opened)),
        Record { time: None, content: Content::Timeout(250) },
        read(Some(start + 1000), TX, QUERY),
        Record::at(start + 300_000, Content::Tick),
        read(Some(start + 299_000), RX, "55 01"),
        Record::at(start + 400_000, Content::Idle(RX)),
        read(None, None, STATUS),
    ];
    let mut written = Capture::new(protocol("robot-bms"), usize::MAX);
    records.iter().for_each(|record| written.append(record));
    let mut reopened = Capture::stored(protocol("robot-bms"), usize::MAX, 1);
    catch_up(&mut reopened, &[fixture.to_vec()]);
    assert_eq!(
        rows(&reopened).map(|row| row.row.status_name()).collect::<Vec<_>>(),
        ["event", "ok", "timeout", "noise", "ok"]
    );
    assert_eq!(described(&reopened), described(&written));
    assert_eq!((JOURNAL_VERSION, written.unsaved().next().unwrap().bytes), (1, &fixture[..]));
}

/// A block's index keeps a framer only if it is not at rest, so blocks must end in every state.
#[test]
fn a_block_comes_back_the_same_whatever_it_began_after() {
    for (id, good) in [("robot-bms", status(48.0)), ("nmea0183", b"$GPTXT,01*62\r\n".to_vec())] {
        let noise = vec![b'x'; 256];
        let endings = [&good[..], &good[..3], &noise, &noise[..9]];
        let [mut whole, mut small] = [usize::MAX, 1].map(|most| Capture::new(protocol(id), most));
        for (ending, is_idle) in endings.into_iter().flat_map(|ending| [(ending, false), (ending, true)]) {
            let blocks = whole.block_count();
            let mut append = |record: &Record| {
                whole.append(record);
                small.append(record);
                whole.block_count() == blocks
            };
            append(&Record::bytes(Some(0), RX, [&good[3..], &good].concat()));
            append(&Record::bytes(Some(1), RX, ending));
            if is_idle {
                append(&Record::at(2, Content::Idle(RX)));
            }
            while append(&Record::at(3, Content::Tick)) {}
        }
        assert!(!small.has_page(1));
        for row in rows(&whole) {
            small.restore(small.block_of(row.index), &[]);
            let restored = small.row(row.index).unwrap();
            assert_eq!((restored.row, restored.bytes()), (row.row, row.bytes()), "{id}");
        }
    }
}
