//! How the budget goes round the starts.
//!
//! They take turns, with slices that grow. The program's own start gets half as much as all the others, and each
//! start earns more with the code that it is the first to cover.

use super::Search;
use super::campaign::Campaign;
use crate::finding::Sample;
use crate::witness::executor::Way;
use crate::witness::limits::{FEWEST_ROUNDS, FIRST_SLICE};

impl Search<'_> {
    pub(super) fn share_out(
        &mut self,
        mut campaigns: Vec<Campaign>,
        seeds: &[Sample],
        budget: u64,
    ) {
        let mut slice = FIRST_SLICE;
        while !campaigns.is_empty() && self.goes_on(budget) {
            self.drop_confirmed_alarms(&mut campaigns);
            let weight_of = |is_program: bool| {
                let all = campaigns
                    .iter()
                    .filter(|own| (own.start.way == Way::Program) == is_program);
                all.map(Campaign::weight).sum::<u64>()
            };
            let (programs, others) = (weight_of(true), weight_of(false));
            let program_weight = (others / 2 / programs.max(1)).max(16);
            let total = others + programs * program_weight;
            slice = slice
                .min(budget / FEWEST_ROUNDS / total)
                .max(FIRST_SLICE / 8);
            for campaign in &mut campaigns {
                let earned = campaign.credit.min(slice * total / 4);
                campaign.credit -= earned;
                campaign.granted += earned
                    + match campaign.start.way {
                        Way::Program if campaign.is_idle() => slice * program_weight / 4,
                        Way::Program => slice * program_weight,
                        _ if campaign.has_explored => slice * campaign.weight(),
                        _ if campaign.holds_alarm && !campaign.is_idle() => {
                            slice * campaign.weight() / 2
                        }
                        _ if !campaign.has_input => slice * campaign.weight() / 16,
                        // A start that only covers what others have covered gets less.
                        _ => slice * campaign.weight() / 6,
                    };
                if self.goes_on(budget) && campaign.spent < campaign.granted {
                    campaign.has_explored = false;
                    self.advance(campaign, seeds, budget);
                }
            }
            campaigns.retain(|own| !own.has_stalled(self.open_alarms > 0));
            slice *= 2;
        }
    }

    fn drop_confirmed_alarms(&self, campaigns: &mut [Campaign]) {
        let positions = &self.machine.code.positions;
        let waiting = (self.alarms.iter()).filter(|place| !self.found.contains_key(place));
        let functions = Vec::from_iter(waiting.map(|place| positions[place.0 as usize].function));
        for campaign in campaigns.iter_mut().filter(|own| own.holds_alarm) {
            campaign.holds_alarm = functions.contains(&campaign.start.function);
        }
    }
}
