// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {max, min, State} from "./State.sol";

/// @notice How long coins answer for a node. A coin that leaves remembers the last epoch that it
/// backed, and is free once evidence from that epoch has expired. One number, `oldestLiableEpoch`,
/// decides both, so nobody can be gone while evidence against them still counts.
abstract contract Lockups is State {
    /// A backlog shrinks by one record an epoch.
    uint256 private constant RECORDS_PRUNED_PER_OPENING = 2;

    /// The last epoch that coins leaving now have backed. The next one's election has begun.
    function lastEpochBacked(address node) internal view returns (uint40) {
        Seat storage seat = seats[node];
        bool electable = seat.standing == Standing.Active || seat.electableThrough > epoch;
        return uint40(electable ? epoch + 1 : epoch);
    }

    /// Keeps the coins that backed epoch `from`, or a later one, liable through epoch `through`.
    function hold(Pool storage pool, uint256 from, uint256 through) internal {
        bool isHolding = pool.heldThrough != 0 && pool.heldThrough >= oldestLiableEpoch;
        pool.heldFrom = uint40(isHolding ? min(pool.heldFrom, from) : from);
        pool.heldThrough = uint40(max(pool.heldThrough, through));
    }

    /// The last epoch that coins answer for, given the last that they backed.
    function liableThrough(Pool storage pool, uint256 backed) internal view returns (uint256) {
        return backed >= pool.heldFrom ? max(backed, pool.heldThrough) : backed;
    }

    function ownerLiableThrough(address node) internal view returns (uint256) {
        Pool storage pool = pools[node];
        uint256 backed = max(pool.unstakedThrough, nodes[node].unstakedInEpoch);
        if (nodes[node].stake == 0) backed = max(backed, nodes[node].lastDutyEpoch);
        return liableThrough(pool, backed);
    }

    /// The epoch at whose opening the lock-up after `liable` ends, if epochs keep their length.
    function expiryEpoch(uint256 liable) internal view returns (uint256) {
        uint256 byEpochs = liable + lockupEpochs + 1;
        if (liable < oldestLiableEpoch) return byEpochs;
        uint256 time = liable < epoch
            ? expiryTime(liable)
            : epochOpenedAt + ((liable + 1 - epoch) * epochMs) / 1000 + lockupSeconds;
        uint256 remainingMs = (max(time, epochOpenedAt + 1) - epochOpenedAt) * 1000;
        return max(byEpochs, epoch + (remainingMs + epochMs - 1) / epochMs);
    }

    /// Runs once `epoch` is the one that opens. Ends each lock-up that has had its epochs and its time.
    function expireLockups() internal {
        if (epoch == 0) return;
        records[epoch - 1].endedAt = block.timestamp;
        // After a halt any number can end at once, so search rather than step.
        uint256 low = oldestLiableEpoch;
        uint256 high = epoch - min(epoch, lockupEpochs);
        while (low < high) {
            uint256 middle = (low + high) / 2;
            if (expiryTime(middle) <= block.timestamp) low = middle + 1;
            else high = middle;
        }
        oldestLiableEpoch = low;
        for (uint256 i = 0; i < RECORDS_PRUNED_PER_OPENING && oldestRecord < low; i++) {
            prune(oldestRecord++);
        }
    }

    /// For an epoch that has ended. One from before records were kept counts at its genesis length.
    function expiryTime(uint256 ended) private view returns (uint256) {
        uint256 recorded = max(ended, oldestRecord);
        return records[recorded].endedAt + lockupSeconds - ((recorded - ended) * lockupSeconds) / lockupEpochs;
    }

    function prune(uint256 number) private {
        EpochRecord storage record = records[number];
        address[] memory onDuty = record.onDuty;
        for (uint256 i = 0; i < onDuty.length; i++) {
            delete record.committees[onDuty[i]];
        }
        delete records[number];
    }
}
