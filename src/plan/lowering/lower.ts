import type { Flow } from '../job-plan.js';
import type { Relation } from '../relations/relation.js';
import { lowerAggregate, lowerOver } from './aggregates.js';
import { lowerJoin } from './joins.js';
import { lowerLookup } from './lookups.js';
import type { Lowering, Need } from './lowering.js';
import { lowerLimit, lowerRank, lowerSort } from './ranks.js';
import { lowerScan } from './scans.js';
import { lowerFilter, lowerProject, lowerUnnest, lowerWatermark, lowerWindows } from './stateless.js';

export function lowerRelation(relation: Relation, need: Need, lowering: Lowering): readonly Flow[] {
  switch (relation.kind) {
    case 'scan':
      return lowerScan(relation, undefined, need, lowering);
    case 'filter':
      return lowerFilter(relation, need, lowering);
    case 'project':
      return lowerProject(relation, need, lowering);
    case 'union':
      return relation.inputs.flatMap((input) => lowering.lower(input, need));
    case 'unnest':
      return lowerUnnest(relation, need, lowering);
    case 'lookup':
      return lowerLookup(relation, need, lowering);
    case 'watermark':
      return lowerWatermark(relation, need, lowering);
    case 'windows':
      return lowerWindows(relation, need, lowering);
    case 'aggregate':
      return lowerAggregate(relation, need, lowering);
    case 'over':
      return lowerOver(relation, need, lowering);
    case 'rank':
      return lowerRank(relation, need, lowering);
    case 'limit':
      return lowerLimit(relation, need, lowering);
    case 'sort':
      return lowerSort(relation, need, lowering);
    case 'join':
      return lowerJoin(relation, need, lowering);
  }
}
