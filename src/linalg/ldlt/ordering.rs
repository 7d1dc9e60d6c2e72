//! Fill-reducing orderings. Each lists the nodes in the order of their elimination.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::graph::Graph;

/// Approximate minimum degree, which puts dense rows last.
pub(super) fn minimum_degree(graph: &Graph) -> Vec<u32> {
    let order = graph.order();
    let mut starts = Vec::with_capacity(order + 1);
    let mut rows = Vec::with_capacity(graph.neighbours.len() / 2);
    starts.push(0);
    for node in 0..order as u32 {
        rows.extend(
            graph
                .adjacent(node)
                .iter()
                .take_while(|&&other| other < node),
        );
        starts.push(rows.len() as u32);
    }
    let upper = SymbolicSparseColMatRef::<u32>::new_checked(order, order, &starts, None, &rows);
    let mut memory = MemBuffer::new(amd::order_scratch::<u32>(order, rows.len()));
    let (mut sequence, mut positions) = (vec![0; order], vec![0; order]);
    let control = amd::Control {
        dense: dense_degree(graph) / (order as f64).sqrt(),
        aggressive: true,
    };
    let stack = MemStack::new(&mut memory);
    match amd::order(&mut sequence, &mut positions, upper, control, stack) {
        Ok(_) => sequence,
        // Only an index overflow gets here, and any order is correct.
        Err(_) => (0..order as u32).collect(),
    }
}

/// The degree above which a row is set aside. Rows far longer than the rest slow the ordering
/// down, so they count as dense too if a full block of them is no larger than the matrix.
fn dense_degree(graph: &Graph) -> f64 {
    let (order, ends) = (graph.order(), graph.neighbours.len());
    let usual = 10.0 * (order as f64).sqrt();
    let long = (20 * ends / order).max(100);
    let count = (0..order as u32)
        .filter(|&node| graph.adjacent(node).len() > long)
        .count();
    if count * count <= ends {
        usual.min(long as f64)
    } else {
        usual
    }
}

/// Multilevel nested dissection, which wins on meshes and costs far more to find.
pub(super) fn nested_dissection(graph: &Graph) -> Option<Vec<u32>> {
    let signed = |values: &[u32]| -> Option<Vec<i32>> {
        values
            .iter()
            .map(|&value| i32::try_from(value).ok())
            .collect()
    };
    let (starts, rows) = (signed(&graph.starts)?, signed(&graph.neighbours)?);
    let pattern = feral_ordering_core::CscPattern::new(graph.order(), &starts, &rows)?;
    let options = feral_metis::MetisOptions {
        dense_quotient_enabled: true,
        ..Default::default()
    };
    let (sequence, ..) = feral_metis::metis_order_full(&pattern, &options).ok()?;
    Some(sequence.into_iter().map(|node| node as u32).collect())
}
