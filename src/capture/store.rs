//! A capture in bounded memory.
//!
//! Records are appended to the journal of the newest block. Each block also has a page: the rows
//! that its records gave. Whoever owns the capture saves the journals, after which they leave
//! memory; pages leave it too, the least recently read first, and come back by replaying the block's
//! journal from the state in which the stream entered it.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::journal::{self, DamagedJournal};
use super::pass::feed_marking_idle;
use super::record::{Content, Record};
use super::row::{Row, RowRef};
use super::statistics::Statistics;
use super::stream::Stream;
use crate::codec::Decoded;
use crate::definition::Protocol;
use crate::line::Time;

/// A block closes at this size, which keeps the replay of one within a few milliseconds.
const BLOCK_BYTES: usize = 64 << 10;

pub struct Capture {
    protocol: Arc<Protocol>,
    /// Never empty.
    blocks: Vec<Block>,
    /// How many blocks the stream has been through. Less than all, while the past is being decoded.
    decoded: usize,
    stream: Stream,
    statistics: Statistics,
    last_time: Time,
    /// Every block before this one is saved whole.
    first_unsaved: usize,
    most_page_bytes: usize,
    page_bytes: usize,
    reads: Cell<u64>,
}

#[derive(Default)]
struct Block {
    /// `None` once the block is closed and saved.
    journal: Option<Vec<u8>>,
    saved: usize,
    entry: Stream,
    page: Option<Page>,
    last_read: Cell<u64>,
}

#[derive(Default)]
struct Page {
    rows: Vec<Row>,
    bytes: Vec<u8>,
}

/// Journal bytes to append to what is stored of a block.
#[derive(Debug, PartialEq, Eq)]
pub struct Unsaved<'a> {
    pub block: usize,
    pub offset: usize,
    pub bytes: &'a [u8],
}

impl Page {
    fn push(&mut self, row: RowRef) {
        self.bytes.extend_from_slice(row.stored);
        let mut row = row.row;
        row.end = self.bytes.len() as u32;
        self.rows.push(row);
    }

    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(self.rows.as_slice())
    }
}

impl Capture {
    /// Rows and their bytes take `most_page_bytes` of memory, and the newest block's on top.
    pub fn new(protocol: Arc<Protocol>, most_page_bytes: usize) -> Self {
        let mut capture = Self::stored(protocol, most_page_bytes, 0);
        capture.decoded = 1;
        capture.blocks[0].page = Some(Page::default());
        capture
    }

    /// A capture whose first `blocks` are in storage, and wait for [`Self::catch_up`].
    pub fn stored(protocol: Arc<Protocol>, most_page_bytes: usize, blocks: usize) -> Self {
        let newest = Block { journal: Some(Vec::new()), ..Block::default() };
        Self {
            protocol,
            blocks: (0..blocks).map(|_| Block::default()).chain([newest]).collect(),
            decoded: 0,
            stream: Stream::default(),
            statistics: Statistics::default(),
            last_time: 0,
            first_unsaved: blocks,
            most_page_bytes,
            page_bytes: 0,
            reads: Cell::new(0),
        }
    }

    pub fn protocol(&self) -> &Arc<Protocol> {
        &self.protocol
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    pub fn row_count(&self) -> usize {
        self.stream.rows()
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// See [`Stream::next_due`].
    pub fn next_due(&self) -> Option<Record<'static>> {
        self.stream.next_due(&self.protocol).filter(|_| self.behind().is_none())
    }

    pub fn append(&mut self, record: &Record) {
        match &record.content {
            Content::Bytes(direction, bytes) if bytes.len() > BLOCK_BYTES / 4 => {
                bytes
                    .chunks(BLOCK_BYTES / 4)
                    .for_each(|bytes| self.append_small(&Record::bytes(record.time, *direction, bytes)));
            }
            _ => self.append_small(record),
        }
    }

    fn append_small(&mut self, record: &Record) {
        let newest = self.blocks.len() - 1;
        let journal = self.blocks[newest].journal.get_or_insert_default();
        journal::write(record, &mut self.last_time, journal);
        let is_full = journal.len() >= BLOCK_BYTES;
        let is_current = self.behind().is_none();
        if is_current {
            self.decode_into(newest, record);
        }
        if is_full {
            self.last_time = 0;
            self.blocks.push(Block { journal: Some(Vec::new()), ..Block::default() });
            if is_current {
                self.enter_next_block();
            }
        }
    }

    fn decode_into(&mut self, block: usize, record: &Record) {
        let Self { protocol, blocks, stream, statistics, .. } = self;
        if let Content::Bytes(direction, bytes) = &record.content {
            statistics.count_bytes(*direction, bytes.len());
        }
        let page = blocks[block].page.get_or_insert_default();
        feed_marking_idle(stream, protocol, record, &mut |row| {
            statistics.count_row(protocol, &row);
            page.push(row);
        });
    }

    fn enter_next_block(&mut self) {
        if let Some(left) = self.decoded.checked_sub(1) {
            let page = self.blocks[left].page.take();
            self.keep_page(left, page.unwrap_or_default());
        }
        let block = &mut self.blocks[self.decoded];
        (block.entry, block.page) = (self.stream.clone(), Some(Page::default()));
        self.decoded += 1;
    }

    fn keep_page(&mut self, block: usize, mut page: Page) {
        page.rows.shrink_to_fit();
        page.bytes.shrink_to_fit();
        self.page_bytes += page.size();
        while self.page_bytes > self.most_page_bytes {
            let closed = self.blocks[..self.decoded - 1].iter_mut().filter(|block| block.page.is_some());
            let Some(oldest) = closed.min_by_key(|block| block.last_read.get()) else { break };
            self.page_bytes -= oldest.page.take().map_or(0, |page| page.size());
        }
        self.blocks[block].page = Some(page);
        self.touch(&self.blocks[block]);
    }

    fn touch(&self, block: &Block) {
        self.reads.set(self.reads.get() + 1);
        block.last_read.set(self.reads.get());
    }

    /// Drops every row. They come back under the new protocol by [`Self::catch_up`].
    pub fn set_protocol(&mut self, protocol: Arc<Protocol>) {
        self.blocks.iter_mut().for_each(|block| block.page = None);
        (self.protocol, self.decoded, self.page_bytes) = (protocol, 0, 0);
        (self.stream, self.statistics) = Default::default();
    }

    /// The next block to decode, while rows lag behind the journal.
    pub fn behind(&self) -> Option<usize> {
        Some(self.decoded).filter(|&block| block < self.blocks.len())
    }

    /// Decodes the block that [`Self::behind`] names. `stored` is its journal, unless that [is in
    /// memory](Self::has_journal). The records before any damage are kept.
    pub fn catch_up(&mut self, stored: &[u8]) -> Result<(), DamagedJournal> {
        let Some(block) = self.behind() else { return Ok(()) };
        self.enter_next_block();
        let own = self.blocks[block].journal.take();
        let result = journal::read(own.as_deref().unwrap_or(stored))
            .try_for_each(|record| record.map(|record| self.decode_into(block, &record)));
        self.blocks[block].journal = own;
        result
    }

    pub fn has_journal(&self, block: usize) -> bool {
        self.blocks.get(block).is_some_and(|block| block.journal.is_some())
    }

    /// The block that holds a row, or the last decoded one for a row yet to come.
    pub fn block_of(&self, row: usize) -> usize {
        self.blocks[..self.decoded].partition_point(|block| block.entry.rows() <= row).saturating_sub(1)
    }

    pub fn rows_of(&self, block: usize) -> Range<usize> {
        let start = |block: usize| {
            self.blocks[..self.decoded].get(block).map_or(self.row_count(), |block| block.entry.rows())
        };
        start(block)..start(block + 1)
    }

    pub fn has_page(&self, block: usize) -> bool {
        self.blocks.get(block).is_some_and(|block| block.page.is_some())
    }

    /// Brings a block's rows back into memory. `stored` is as for [`Self::catch_up`].
    pub fn restore(&mut self, block: usize, stored: &[u8]) {
        let Some(Block { journal, entry, page: None, .. }) = self.blocks[..self.decoded].get(block) else {
            return;
        };
        let (mut stream, mut page) = (entry.clone(), Page::default());
        for record in journal::read(journal.as_deref().unwrap_or(stored)).flatten() {
            feed_marking_idle(&mut stream, &self.protocol, &record, &mut |row| page.push(row));
        }
        self.keep_page(block, page);
    }

    /// `None` past the end, and for a row whose block must first be [restored](Self::restore).
    pub fn row(&self, index: usize) -> Option<RowRef<'_>> {
        self.rows(index..index + 1).next()
    }

    /// The start of `range`, as far as its first block goes.
    pub fn rows(&self, range: Range<usize>) -> impl Iterator<Item = RowRef<'_>> {
        let block = &self.blocks[self.block_of(range.start)];
        self.touch(block);
        range.map_while(move |index| {
            let (page, at) = (block.page.as_ref()?, index.checked_sub(block.entry.rows())?);
            let row = *page.rows.get(at)?;
            let start = at.checked_sub(1).map_or(0, |before| page.rows[before].end);
            Some(RowRef { index, row, stored: &page.bytes[start as usize..row.end as usize] })
        })
    }

    pub fn decode(&self, row: &RowRef) -> Decoded<'_> {
        row.decode(&self.protocol, |request| self.row(request))
    }

    pub fn unsaved(&self) -> impl Iterator<Item = Unsaved<'_>> {
        self.blocks.iter().enumerate().skip(self.first_unsaved).filter_map(|(index, block)| {
            let bytes = block.journal.as_ref()?.get(block.saved..).filter(|bytes| !bytes.is_empty())?;
            Some(Unsaved { block: index, offset: block.saved, bytes })
        })
    }

    /// The first `size` bytes of the block's journal are in storage.
    pub fn mark_saved(&mut self, block: usize, size: usize) {
        if let Some(block) = self.blocks.get_mut(block) {
            block.saved = size;
        }
        while let [block, _, ..] = &mut self.blocks[self.first_unsaved..]
            && block.journal.take_if(|journal| journal.len() == block.saved).is_some()
        {
            self.first_unsaved += 1;
        }
    }
}
