// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Seats} from "./Seats.sol";
import {min, State} from "./State.sol";

/// @notice Turns the storage of protocol version 1's Staking into version 2's. Only the constructor
/// ever runs: at Staking's address, just before version 2's first epoch opens.
contract StakingUpgrade is Seats {
    /// Where version 1 stopped counting.
    uint8 private constant MOST_ABSENCES = 3;

    /// @param answered The nodes that answered the last roll call, which version 1 has not been told.
    constructor(Terms memory terms, uint256 genesisEpochMs, address[] memory answered) State(terms) {
        lockupSeconds = (terms.lockupEpochs * genesisEpochMs) / 1000;
        oldestLiableEpoch = epoch - min(epoch, terms.lockupEpochs);
        oldestRecord = epoch;

        address[] memory members = active;
        delete active;
        // A passing mark, which the loop below replaces.
        for (uint256 i = 0; i < answered.length; i++) {
            if (nodes[answered[i]].status == IStaking.Status.Active) seats[answered[i]].standing = Standing.Called;
        }
        for (uint256 i = 0; i < members.length; i++) {
            carryOver(members[i]);
        }
        setFirstPrice(nextMinStake);
    }

    function carryOver(address node) private {
        IStaking.Node storage record = nodes[node];
        Seat storage seat = seats[node];
        // Version 1 kept its last member listed even when it was slashed.
        if (record.status != IStaking.Status.Active) return;
        if (seat.standing == Standing.Called || answeredEarlier(record)) {
            activate(node);
            seat.absentMs = uint64(record.absences * epochMs);
        } else if (tryToWait(node) != 0) {
            record.status = IStaking.Status.Left;
        }
    }

    function answeredEarlier(IStaking.Node storage record) private view returns (bool) {
        // Past the count, a seat is the only trace of an answer: version 1 elected nobody without one.
        if (record.absences == MOST_ABSENCES) return record.lastDutyEpoch >= record.sinceEpoch;
        return record.sinceEpoch + record.absences < epoch;
    }
}
