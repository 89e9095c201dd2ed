// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Statements} from "../libraries/Statements.sol";
import {Lockups} from "./Lockups.sol";
import {Pools} from "./Pools.sol";
import {Seats} from "./Seats.sol";

/// @notice One node that signs twice has most likely been started twice. More than t members of one
/// committee are what a fork takes.
abstract contract Slashing is Seats, Pools, Lockups {
    using Statements for bytes;

    uint16 private constant ACCIDENT_PENALTY = 500;

    function slash(Statements.Signed calldata first, Statements.Signed calldata second) external {
        address node = trySlash(first, second);
        require(node != address(0), IStaking.InvalidEvidence());
        emitNews(node);
    }

    /// @notice As `slash`, but it never reverts. Nodes call it with the evidence that they gossip.
    /// @return node The node that was convicted, or zero.
    function trySlash(Statements.Signed calldata first, Statements.Signed calldata second)
        public
        returns (address node)
    {
        node = Statements.doubleSigner(first, second);
        if (nodes[node].status == IStaking.Status.Unknown) return address(0);
        if (first.statement.genesisHash() != genesisHash) return address(0);
        uint256 number = first.statement.epoch();
        if (number < oldestLiableEpoch || number > epoch) return address(0);

        bool isFirstFault = nodes[node].status != IStaking.Status.Slashed;
        if (isFirstFault) end(node);
        // A node that is slashed already still counts, or 5% paid in advance would insure a fork.
        bool counted = convict(records[number], node);
        return isFirstFault || counted ? node : address(0);
    }

    /// Burns 5%, and holds the rest for a lock-up, in which the fault may prove to be part of a fork.
    function end(address node) private {
        Pool storage pool = pools[node];
        bool isUnstakedFree = ownerLiableThrough(node) < oldestLiableEpoch;
        uint40 backed = lastEpochBacked(node);
        hold(pool, oldestLiableEpoch, backed);
        remove(node, IStaking.Status.Slashed);
        pool.penalty = ACCIDENT_PENALTY;

        pool.spared = afterPenalty(pool, pool.delegated);
        confiscate(node, pool.delegated - pool.spared);
        pool.delegated = 0;

        IStaking.Node storage record = nodes[node];
        if (isUnstakedFree) {
            if (record.stake == 0) return;
            // These coins must not share the stake's lock, so they become claimable.
            (record.rewards, record.unstaked) = (record.rewards + record.unstaked, 0);
        }
        uint256 locked = record.stake + record.unstaked;
        (record.stake, record.unstaked) = (0, afterPenalty(pool, locked));
        pool.unstakedThrough = backed;
        confiscate(node, locked - record.unstaked);
    }

    /// Counts the node against each committee that it sat on in that epoch.
    /// @return Whether that is news.
    function convict(EpochRecord storage record, address node) private returns (bool) {
        uint256 own = record.committees[node];
        if (own == 0) return false;
        uint256 before = record.convicted.length;
        uint256[] memory committees = new uint256[](before + 1);
        for (uint256 i = 0; i < before; i++) {
            if (record.convicted[i] == node) return false;
            committees[i] = record.committees[record.convicted[i]];
        }
        committees[before] = own;
        record.convicted.push(node);

        uint256 forked;
        for (uint256 index = 0; own >> index != 0; index++) {
            if ((own >> index) & 1 == 0) continue;
            uint256 faulty;
            for (uint256 i = 0; i <= before; i++) {
                faulty += (committees[i] >> index) & 1;
            }
            if (faulty > (record.committeeSizes[index] - 1) / 3) forked |= 1 << index;
        }
        for (uint256 i = 0; i <= before; i++) {
            if (committees[i] & forked != 0) forfeit(record.convicted[i]);
        }
        return true;
    }

    /// Nothing that `end` held has left: the node was on duty in an epoch that is still liable.
    function forfeit(address node) private {
        Pool storage pool = pools[node];
        if (pool.penalty == BASIS_POINTS) return;
        pool.penalty = uint16(BASIS_POINTS);
        confiscate(node, nodes[node].unstaked + pool.spared);
        nodes[node].unstaked = pool.spared = 0;
    }

    function confiscate(address node, uint256 amount) private {
        news[node].burned += amount;
        burn(amount);
    }
}
