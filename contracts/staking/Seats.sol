// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Median} from "../libraries/Median.sol";
import {max, min, State} from "./State.sol";

/// @notice The lists of active and of waiting nodes, and what a place on each costs.
abstract contract Seats is State {
    /// Joining a full list reads all of it, which must fit in the gas that `dexon stake` sends.
    uint256 internal constant MAX_WAITING = 64;

    function backingOf(address node) internal view returns (uint256) {
        return nodes[node].stake + pools[node].delegated;
    }

    /// Zero for a node that has no seat to lose.
    function backingToKeep(address node) internal view returns (uint256) {
        Seat storage seat = seats[node];
        return seat.standing >= Standing.Called ? min(seat.priceMet, seatPrice) : 0;
    }

    function priceFor(uint256[] memory backings, uint256 minStake_, uint256 seed) internal pure returns (uint256) {
        return max(minStake_, Median.median(backings, seed) / 2);
    }

    function activeBackings() internal view returns (uint256[] memory backings) {
        address[] memory list = active;
        backings = new uint256[](list.length);
        for (uint256 i = 0; i < list.length; i++) {
            backings[i] = backingOf(list[i]);
        }
    }

    /// Of equals, the last in the list.
    function leastBacked(address[] memory list) internal view returns (address least, uint256 backing) {
        backing = type(uint256).max;
        for (uint256 i = 0; i < list.length; i++) {
            uint256 each = backingOf(list[i]);
            if (each <= backing) (least, backing) = (list[i], each);
        }
    }

    /// @return backing What a newcomer needs.
    /// @return outbid The node that it would replace, or zero if there is room.
    function entryPrice() internal view returns (uint256 backing, address outbid) {
        if (active.length < maxNodes) return (seatPrice, address(0));
        (outbid, backing) = leastBacked(active);
        backing = max(seatPrice, backing + (backing + 9) / 10);
    }

    function enrol(address node, address owner, Keys memory nodeKeys) internal {
        bytes32 blsKeyHash = keccak256(abi.encode(nodeKeys.words[1] << 8, nodeKeys.words[2]));
        address holder = nodes[node].owner != address(0) ? node : blsKeyHolders[blsKeyHash];
        require(holder == address(0), IStaking.AlreadyRegistered(holder, nodes[holder].owner));
        blsKeyHolders[blsKeyHash] = node;
        keys[node] = nodeKeys;
        nodes[node].owner = owner;
        emit IStaking.Registered(node, owner);
    }

    /// For a node that is on neither list.
    function activate(address node) internal {
        positions[node] = active.length;
        active.push(node);
        nodes[node].status = IStaking.Status.Active;
        seats[node].standing = Standing.Active;
        seats[node].absentMs = 0;
        histories[node] = History({recentRewards: 0, recentMs: 0, rollCalls: 1});
    }

    /// Gives the active nodes, which have met no price yet, the first one.
    function setFirstPrice(uint256 minStake_) internal {
        seatPrice = priceFor(activeBackings(), minStake_, 0);
        for (uint256 i = 0; i < active.length; i++) {
            seats[active[i]].priceMet = min(backingOf(active[i]), seatPrice);
        }
    }

    /// For a node that is on neither list. If the list is full, it must push off the least backed.
    /// @return needed Zero, or the backing that it would have taken.
    function tryToWait(address node) internal returns (uint256 needed) {
        if (waiting.length == MAX_WAITING) {
            (address least, uint256 backing) = leastBacked(waiting);
            if (backingOf(node) <= backing) return backing + 1;
            remove(least, IStaking.Status.Left);
        }
        positions[node] = waiting.length;
        waiting.push(node);
        nodes[node].status = IStaking.Status.Active;
        nodes[node].sinceEpoch = uint40(epoch + 1);
        seats[node].standing = Standing.Waiting;
    }

    /// Takes a node off whichever list it is on.
    function remove(address node, IStaking.Status status) internal {
        nodes[node].status = status;
        Seat storage seat = seats[node];
        if (seat.standing == Standing.Out) return;
        bool wasActive = seat.standing == Standing.Active;
        if (wasActive) seat.electableThrough = uint40(epoch + 1);
        seat.standing = Standing.Out;

        address[] storage list = wasActive ? active : waiting;
        address last = list[list.length - 1];
        list[positions[node]] = last;
        positions[last] = positions[node];
        list.pop();
        delete positions[node];
    }
}
