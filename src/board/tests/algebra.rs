//! Unions and their kin, on plain keys and boards.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::config;
use super::model::{Numbers, definition, pack, rank_key, rows_of, sorted};
use crate::board::algebra::{self, Aggregate, Input, Weighted};
use crate::error::{Error, Unfit};
use crate::score::{Schema, Weight};
use crate::zset::{Member, ZSet};

type Scores = BTreeMap<Vec<u8>, Numbers>;

fn set_of(scores: &Scores, dims: usize, schema: Schema) -> ZSet {
    let mut set = ZSet::new(dims);
    for (member, numbers) in scores {
        set.insert(Member::new(member), pack(numbers, schema).get());
    }
    set
}

fn weight(number: i64) -> Weight {
    Weight::parse(number.to_string().as_bytes()).unwrap()
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn follows_the_model(
        kinds in prop::option::of(any::<[(bool, bool); 2]>()),
        values in 1..50_i64,
        universe in 1..600_usize,
        inputs in 1..12_usize,
        seed: u64,
    ) {
        let (definition, mut rng) = (kinds.map(|kinds| definition(&kinds)), fastrand::Rng::with_seed(seed));
        let schema = Schema(definition.as_ref());
        let mut row = || (rng.usize(..universe).to_string().into_bytes(), vec![rng.i64(-values..values), rng.i64(0..values)]);
        let models: Vec<Scores> = (0..inputs).map(|i| (0..if i < 3 { universe * 2 } else { 5 }).map(|_| row()).collect()).collect();
        let owned: Vec<_> = models.iter().map(|scores| set_of(scores, 2, schema)).collect();
        let sets: Vec<_> = owned.iter().map(|set| set as &dyn Input).collect();
        let factor = |i: usize| 1 - i as i64;
        let weighted: Vec<_> = sets.iter().enumerate().map(|(i, &set)| Weighted { set, weight: weight(factor(i)) }).collect();
        let mut terms: BTreeMap<Vec<u8>, Vec<(i64, Numbers)>> = BTreeMap::new();
        for (i, scores) in models.iter().enumerate() {
            for (member, score) in scores {
                terms.entry(member.clone()).or_default().push((factor(i), score.iter().map(|one| one * factor(i)).collect()));
            }
        }
        let contents = |set: ZSet, schema| {
            set.check();
            rows_of(&set, schema)
        };
        for aggregate in [Aggregate::Sum, Aggregate::Min, Aggregate::Max, Aggregate::Count] {
            let (dims, result) = if aggregate == Aggregate::Count { (1, Schema::PLAIN) } else { (2, schema) };
            let total = |terms: &[(i64, Numbers)]| {
                let scores = terms.iter().map(|(_, score)| score.clone());
                match aggregate {
                    Aggregate::Sum => scores.reduce(|a, b| vec![a[0] + b[0], a[1] + b[1]]),
                    Aggregate::Min => scores.min_by_key(|score| rank_key(score, schema)),
                    Aggregate::Max => scores.max_by_key(|score| rank_key(score, schema)),
                    Aggregate::Count => Some(vec![terms.iter().map(|(factor, _)| factor).sum()]),
                }
            };
            let in_at_least = |count| sorted(terms.iter().filter(|(_, terms)| terms.len() >= count).map(|(member, terms)| (member.clone(), total(terms).unwrap())), result);
            prop_assert_eq!(contents(algebra::union(dims, result, &weighted, aggregate).unwrap(), result), in_at_least(1));
            prop_assert_eq!(contents(algebra::intersection(dims, result, &weighted, aggregate).unwrap(), result), in_at_least(inputs));
            prop_assert_eq!(algebra::intersection_len(&sets, 20), in_at_least(inputs).len().min(20));
        }
        let only_first = models[0].clone().into_iter().filter(|(member, _)| terms[member].len() == 1);
        prop_assert_eq!(contents(algebra::difference(sets[0], &sets[1..]).unwrap(), schema), sorted(only_first, schema));
        let side_by_side = |member| models.iter().flat_map(|scores| scores.get(member).map_or(vec![0; 2], Vec::clone)).collect();
        let joined = algebra::join(&Vec::from_iter(sets.iter().map(|&set| (set, schema)))).unwrap();
        prop_assert_eq!(contents(joined, Schema::PLAIN), sorted(terms.keys().map(|member| (member.clone(), side_by_side(member))), Schema::PLAIN));
    }
}

#[test]
fn an_overflow_fails_an_intersection_only_if_its_member_is_in_the_result() {
    let definition = definition(&[(true, false)]);
    let schema = Schema(Some(&definition));
    let set = |members: &[&str]| {
        let score = |member: &str| vec![if member == "huge" { i64::MAX } else { 1 }];
        set_of(&members.iter().map(|&name| (name.into(), score(name))).collect(), 1, schema)
    };
    let (a, b, c) = (set(&["huge", "ann"]), set(&["huge", "ann"]), set(&["ann", "bob", "cyd"]));
    let sum = |sets: &[&ZSet]| {
        let inputs = Vec::from_iter(sets.iter().map(|&set| Weighted { set, weight: Weight::ONE }));
        algebra::intersection(1, schema, &inputs, Aggregate::Sum).map(|set| rows_of(&set, schema))
    };
    assert_eq!(sum(&[&a, &b, &c]), Ok(vec![(b"ann".into(), vec![3])]));
    assert_eq!(sum(&[&a, &b]), Err(Error::UnfitResult(schema.label(0), Unfit::Overflow)));
}
