// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {GOVERNANCE, IGovernance} from "../interfaces/IGovernance.sol";
import {Admission} from "./Admission.sol";
import {Rewards} from "./Rewards.sol";
import {Slashing} from "./Slashing.sol";
import {State} from "./State.sol";

address constant STAKING_SYSTEM = address(0xd004);

/// @notice The part of Staking that the network itself calls: an epoch's opening, and slashing.
/// Together the two exceed the limit on code size, so Staking runs this code by `delegatecall`.
/// Called at its own address, it knows no node and does nothing.
/// @dev It pays nobody and calls no user's code, so no user can make it fail. Its work grows with
/// the number of nodes, and never with the number of delegators.
contract StakingSystem is Admission, Rewards, Slashing {
    error NotSystem();

    address private constant SYSTEM = 0xffffFFFfFFffffffffffffffFfFFFfffFFFfFFfE;

    modifier onlySystem() {
        require(msg.sender == SYSTEM, NotSystem());
        _;
    }

    constructor(Terms memory terms) State(terms) {}

    /// @notice Runs just before `openEpoch`, with the version and the committees of the same epoch.
    /// @param committees For each node on duty, bit i is set if it sits on committee i.
    function recordEpoch(
        uint40 number,
        uint256 version,
        address[] calldata onDuty,
        uint256[] calldata committees,
        uint16[] calldata committeeSizes
    ) external onlySystem {
        protocolVersion = version;
        EpochRecord storage record = records[number];
        record.onDuty = onDuty;
        record.committeeSizes = committeeSizes;
        for (uint256 i = 0; i < onDuty.length; i++) {
            record.committees[onDuty[i]] = committees[i];
        }
    }

    /// @notice Runs in an epoch's first block, before its transactions.
    /// @param participation Of the epoch before.
    /// @return issued New coins, which the caller must add to this contract's balance.
    /// @return set The keys of the `epochNodeCount` active nodes, and then of the newcomers.
    function openEpoch(
        bytes32 genesisHash_,
        uint40 number,
        address[] calldata onDuty,
        Participation[] memory participation
    ) external onlySystem returns (uint256 issued, Keys[] memory set, uint256[9] memory config) {
        if (number == 0) genesisHash = genesisHash_;
        issued = reward(participation);
        takeAttendance(participation);
        assignDuty(number, onDuty);

        config = GOVERNANCE.config();
        (minStake, epochMs) = (nextMinStake, nextEpochMs);
        nextMinStake = config[uint256(IGovernance.Parameter.MinStake)];
        nextEpochMs = config[uint256(IGovernance.Parameter.EpochMs)];
        fixSeatPrice();

        epoch = number;
        epochOpenedAt = block.timestamp;
        epochNodeCount = active.length;
        expireLockups();
        set = candidates();
    }

    function assignDuty(uint40 number, address[] calldata onDuty) private {
        for (uint256 i = 0; i < onDuty.length; i++) {
            address node = onDuty[i];
            nodes[node].lastDutyEpoch = number;
            Seat storage seat = seats[node];
            if (seat.standing == Standing.Active || seat.electableThrough >= number) continue;
            // Its committee carries on, so the coins that got it elected back this epoch too.
            hold(pools[node], seat.electableThrough, number);
        }
    }

    function candidates() private returns (Keys[] memory set) {
        (address[] memory newcomers, uint256 count) = callNewcomers();
        address[] memory list = active;
        set = new Keys[](list.length + count);
        for (uint256 i = 0; i < set.length; i++) {
            set[i] = keys[i < list.length ? list[i] : newcomers[i - list.length]];
        }
    }
}
