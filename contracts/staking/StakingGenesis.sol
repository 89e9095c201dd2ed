// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {Seats} from "./Seats.sol";
import {State} from "./State.sol";

/// @notice Staking's storage in a new network. Only the constructor ever runs, while a genesis file
/// is made, which checks the founders' proofs and funds them.
contract StakingGenesis is Seats {
    struct Founder {
        address node;
        address owner;
        uint256 stake;
        Keys keys;
    }

    constructor(Terms memory terms, uint256 minStake_, uint256 epochMs_, Founder[] memory founders) State(terms) {
        minStake = nextMinStake = minStake_;
        epochMs = nextEpochMs = epochMs_;
        lockupSeconds = (terms.lockupEpochs * epochMs_) / 1000;
        epochNodeCount = founders.length;
        for (uint256 i = 0; i < founders.length; i++) {
            Founder memory founder = founders[i];
            enrol(founder.node, founder.owner, founder.keys);
            nodes[founder.node].stake = founder.stake;
            owed += founder.stake;
            activate(founder.node);
        }
        setFirstPrice(minStake_);
    }
}
