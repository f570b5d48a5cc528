//! Reads the fields that arrange other fields: groups, lists, alternatives and register maps.

use super::{Decoder, Walk, Window};
use crate::codec::misfit::{Doubt, Misfit, Why};
use crate::codec::node::Value;
use crate::codec::read_value;
use crate::definition::{Count, Either, Field, FirstRegister, Group, Kind, Mapped, NO_KEY};

impl<'p> Decoder<'p, '_> {
    pub(super) fn count(&mut self, field: &'p Field, count: &Count) -> Walk<'p, Option<usize>> {
        Ok(match count {
            Count::Fixed(count) => Some(*count),
            Count::Rest => None,
            Count::Prefixed(format) => Some(self.take_size(field, format)?),
            Count::Referenced(slot) => Some(self.slot_size(field, *slot)?),
        })
    }

    pub(super) fn group(&mut self, field: &'p Field, group: &'p Group) -> Walk<'p> {
        let Some(separator) = &group.separator else {
            return self.fields(&group.fields);
        };
        self.within(field, self.window.at..self.window.end, |this| {
            this.window.separator = Some(separator);
            this.window.is_spent =
                this.left() == 0 && group.fields.iter().all(|field| field.least_cells() == 0);
            this.fields(&group.fields)?;
            if this.window.is_spent {
                Ok(())
            } else {
                this.misfit(field, Why::LeftOver(this.left() + separator.len()))
            }
        })
    }

    fn has_cells(&self, wanted: usize) -> bool {
        let Some(separator) = self.window.separator else { return true };
        (1..wanted)
            .try_fold(self.window.at, |from, _| Some(self.find(from, separator)? + separator.len()))
            .is_some()
    }

    #[inline(never)]
    pub(super) fn list(
        &mut self,
        field: &'p Field,
        index: Option<u32>,
        count: &Count,
        item: &'p Field,
    ) -> Walk<'p> {
        let (node, mut done) = (self.nodes.len(), 0);
        let cells_wanted = if self.window.separator.is_some() { item.least_cells() } else { 0 };
        let read = self.nested(field, index, |this| {
            let count = this.count(field, count)?;
            if let Some((count, width)) = count.zip(item.packed_width()) {
                return this.packed(item, count, width).map(|()| done = count);
            }
            while count.map_or_else(|| this.has_more() && this.has_cells(cells_wanted), |count| done < count)
            {
                if let Kind::Group(group) = &item.kind {
                    this.slots[group.slots.clone()].fill(NO_KEY);
                }
                this.field(item, Some(done as u32))?;
                done += 1;
            }
            Ok(())
        });
        if let Some(node) = self.nodes.get_mut(node) {
            node.value = Value::List(done);
        }
        read
    }

    fn packed(&mut self, item: &'p Field, count: usize, width: usize) -> Walk<'p> {
        let start = self.window.at;
        let bytes = self.take(item, count.saturating_mul(width).div_ceil(8))?;
        for (index, scalar) in (0..count).filter_map(|index| Some((index, item.scalar()?))) {
            let (first, end) = (index * width, (index + 1) * width);
            let bits = (first..end)
                .rev()
                .fold(0, |bits, bit| bits << 1 | u64::from(bytes[bit / 8] >> (bit % 8) & 1));
            let reading = read_value::bit_field(scalar, bits, self.keeps_nodes);
            self.keep(item, Some(index as u32), start + first / 8..start + end.div_ceil(8), reading);
        }
        Ok(())
    }

    /// Where none fits, the misfit is that of the one that got furthest.
    #[inline(never)]
    pub(super) fn either(&mut self, field: &'p Field, either: &'p Either) -> Walk<'p> {
        let (window, nodes, doubts) = (self.window, self.nodes.len(), self.doubts.len());
        let mut furthest = Misfit { field, at: 0, why: Why::TooIntricate };
        let mut layouts = Vec::new();
        for alternative in &either.alternatives {
            let read = self.field(&alternative.field, None);
            match read.and_then(|()| {
                if self.has_more() { self.misfit(field, Why::LeftOver(self.left())) } else { Ok(()) }
            }) {
                Ok(()) => {
                    self.doubts.extend(alternative.warning.as_ref().map(Doubt::Stated));
                    self.layouts.clear();
                    return Ok(());
                }
                Err(misfit) => {
                    if misfit.at > furthest.at || furthest.why == Why::TooIntricate {
                        furthest = *misfit;
                    }
                    if self.keeps_nodes {
                        layouts.push((&alternative.field, *misfit));
                    }
                }
            }
            if let Kind::Group(group) = &alternative.field.kind {
                self.slots[group.slots.clone()].fill(NO_KEY);
            }
            self.window = window;
            self.nodes.truncate(nodes);
            self.doubts.truncate(doubts);
        }
        self.layouts = layouts;
        Err(furthest.boxed())
    }

    /// A map only names what is there already, so it changes no frame's status.
    #[inline(never)]
    pub(super) fn mapped(&mut self, field: &'p Field, mapped: &'p Mapped) -> Walk<'p> {
        let first = match &mapped.first {
            FirstRegister::Fixed(first) => Some(*first),
            FirstRegister::Field(slot) => Some(self.slots[*slot]).filter(|&key| key != NO_KEY),
            FirstRegister::Request(name) => {
                self.request.and_then(|fields| fields.get(name)?.as_i64()).map(i128::from)
            }
        };
        let Some(first) = first.filter(|_| self.keeps_nodes) else { return Ok(()) };
        self.fuel = self.fuel.saturating_sub(mapped.map.values.len() / 64);
        let (registers, window, nodes, doubts) =
            (self.previous.clone(), self.window, self.nodes.len(), self.doubts.len());
        self.nested(field, None, |this| {
            for (register, value) in &mapped.map.values {
                let offset = usize::try_from((register - first) * mapped.map.register_size as i128);
                let Some(offset) = offset.ok().filter(|offset| *offset < registers.len()) else { continue };
                let before = this.nodes.len();
                this.window = Window {
                    at: registers.start + offset,
                    end: registers.end,
                    depth: window.depth + 1,
                    separator: None,
                    ..window
                };
                if this.field(value, None).is_err() {
                    this.nodes.truncate(before);
                    this.layouts.clear();
                }
            }
            Ok(())
        })?;
        self.nodes.truncate(if self.nodes.len() == nodes + 1 { nodes } else { usize::MAX });
        self.doubts.truncate(doubts);
        (self.window, self.previous) = (window, registers);
        Ok(())
    }
}
