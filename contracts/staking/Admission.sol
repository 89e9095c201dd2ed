// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Seats} from "./Seats.sol";
import {max, min} from "./State.sol";

/// @notice Who becomes active at an opening, and who stops being so.
abstract contract Admission is Seats {
    /// One missed roll call may be a restart.
    uint8 private constant ABSENCES_TO_JAIL = 3;
    uint256 private constant LONGEST_ABSENCE_MS = 1 days * 1000;

    // ---- While `epoch` is still the one that ended

    /// Newcomers go first, so that `minNodes` spares no absentee that they can replace.
    function takeAttendance(Participation[] memory participation) internal {
        uint256 lockupMs = max(lockupSeconds * 1000, lockupEpochs * epochMs);
        uint256 jailMs = min(lockupMs, LONGEST_ABSENCE_MS);
        address[] memory overdue = new address[](participation.length);
        uint256 count;
        for (uint256 i = 0; i < participation.length; i++) {
            address node = participation[i].node;
            Seat storage seat = seats[node];
            IStaking.Node storage record = nodes[node];
            if (seat.standing < Standing.Called) continue;
            if (participation[i].present) {
                if (record.absences != 0) (record.absences, seat.absentMs) = (0, 0);
                if (seat.standing == Standing.Called) admit(node);
                continue;
            }
            if (record.absences < type(uint8).max) record.absences++;
            if (seat.standing == Standing.Called) continue;
            seat.absentMs += uint64(epochMs);
            if (record.absences >= ABSENCES_TO_JAIL && seat.absentMs >= jailMs) overdue[count++] = node;
        }
        // From the end, so that where `minNodes` spares some, it spares those listed first.
        while (count > 0 && active.length > minNodes) {
            address node = overdue[--count];
            remove(node, IStaking.Status.Jailed);
            news[node].jailed = true;
        }
    }

    /// The terms on which it was called must still hold.
    function admit(address node) private {
        (uint256 price, address outbid) = entryPrice();
        if (backingOf(node) < price) return;
        remove(node, IStaking.Status.Active);
        if (outbid != address(0)) unseat(outbid);
        activate(node);
        nodes[node].sinceEpoch = uint40(epoch);
    }

    /// Sets the new price, and unseats the nodes whose delegators took them below what they must keep.
    function fixSeatPrice() internal {
        uint256 price = priceFor(activeBackings(), minStake, block.prevrandao);
        // What a node could rely on during the epoch is enough, so a rising price evicts nobody.
        uint256 enough = min(price, seatPrice);
        seatPrice = price;
        address[] memory list = active;
        for (uint256 i = list.length; i > 0; i--) {
            address node = list[i - 1];
            uint256 backing = backingOf(node);
            if (backing >= seats[node].priceMet) continue;
            if (backing >= enough) seats[node].priceMet = backing;
            else if (active.length > minNodes) unseat(node);
        }
    }

    /// Searching a full waiting list for each would be quadratic, so then the owner must rejoin.
    function unseat(address node) private {
        remove(node, IStaking.Status.Left);
        if (waiting.length < MAX_WAITING) tryToWait(node);
    }

    // ---- Once `epoch` is the one that opens

    /// Calls as many of the waiting nodes that have the price as there is room for, and one if
    /// there is none.
    function callNewcomers() internal returns (address[] memory called, uint256 count) {
        called = waiting;
        if (called.length == 0) return (called, 0);
        (uint256 price,) = entryPrice();
        for (uint256 i = 0; i < called.length; i++) {
            address node = called[i];
            seats[node].standing = Standing.Waiting;
            if (nodes[node].stake >= minStake && backingOf(node) >= price) called[count++] = node;
        }

        uint256 room = max(maxNodes - active.length, 1);
        if (count > room) {
            moveBestFirst(called, count, room);
            count = room;
        }
        for (uint256 i = 0; i < count; i++) {
            Seat storage seat = seats[called[i]];
            seat.standing = Standing.Called;
            seat.electableThrough = uint40(epoch + 1);
            seat.priceMet = seatPrice;
        }
    }

    /// Fewer missed calls come before more backing, or a rich node that never answers would keep
    /// the only opening to itself.
    function moveBestFirst(address[] memory list, uint256 count, uint256 wanted) private view {
        uint256[] memory ranks = new uint256[](count);
        for (uint256 i = 0; i < count; i++) {
            ranks[i] = (uint256(~nodes[list[i]].absences) << 248) | min(backingOf(list[i]), type(uint248).max);
        }
        for (uint256 place = 0; place < wanted; place++) {
            uint256 best = place;
            for (uint256 i = place + 1; i < count; i++) {
                if (ranks[i] > ranks[best]) best = i;
            }
            (list[place], list[best]) = (list[best], list[place]);
            ranks[best] = ranks[place];
        }
    }
}
