// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {RANDOMNESS} from "../interfaces/IRandomness.sol";

/// @title Prepaid accounts, with the functions, events and errors of Chainlink VRF v2.5's subscriptions
/// @notice They hold DXN. There is no LINK, and no administrator.
abstract contract VRFSubscriptions {
    struct Funds {
        uint96 balance;
        /// Of the balance, what callbacks gave back in `refundBlock`. Its coins arrive at that block's end.
        uint96 refunded;
        uint40 refundBlock;
        uint24 pendingRequests;
    }

    struct Subscription {
        address owner;
        uint64 requestCount;
        /// In `activeIds`.
        uint32 index;
        address nextOwner;
        address[] consumers;
    }

    event SubscriptionCreated(uint256 indexed subId, address owner);
    event SubscriptionFundedWithNative(uint256 indexed subId, uint256 oldNativeBalance, uint256 newNativeBalance);
    event SubscriptionConsumerAdded(uint256 indexed subId, address consumer);
    event SubscriptionConsumerRemoved(uint256 indexed subId, address consumer);
    event SubscriptionCanceled(uint256 indexed subId, address to, uint256 amountLink, uint256 amountNative);
    event SubscriptionOwnerTransferRequested(uint256 indexed subId, address from, address to);
    event SubscriptionOwnerTransferred(uint256 indexed subId, address from, address to);

    error InvalidSubscription();
    error InvalidConsumer(uint256 subId, address consumer);
    error MustBeSubOwner(address owner);
    error MustBeRequestedOwner(address proposedOwner);
    error TooManyConsumers();
    error PendingRequestExists();
    error InsufficientBalance();
    error PaymentTooLarge();
    error FailedToSendNative();
    error IndexOutOfRange();
    error UseFundSubscriptionWithNative();

    uint16 public constant MAX_CONSUMERS = 100;

    /// By subscription id. A consumer that pays directly has an account too: see VRFCoordinator.
    mapping(uint256 account => Funds) internal funds;
    mapping(uint256 subId => Subscription) internal subscriptions;
    mapping(uint256 subId => mapping(address consumer => bool)) internal isConsumer;
    uint256[] private activeIds;
    uint256 private lastSubId;

    modifier onlyOwnerOf(uint256 subId) {
        address owner = existing(subId).owner;
        if (msg.sender != owner) revert MustBeSubOwner(owner);
        _;
    }

    /// Coins sent without a subscription's id would be lost.
    receive() external payable {
        if (msg.sender != address(RANDOMNESS)) revert UseFundSubscriptionWithNative();
    }

    /// @return subId Counts up from 1.
    function createSubscription() external returns (uint256 subId) {
        subId = ++lastSubId;
        subscriptions[subId].owner = msg.sender;
        subscriptions[subId].index = uint32(activeIds.length);
        activeIds.push(subId);
        emit SubscriptionCreated(subId, msg.sender);
    }

    function fundSubscriptionWithNative(uint256 subId) external payable {
        existing(subId);
        uint256 before = funds[subId].balance;
        deposit(subId, msg.value);
        emit SubscriptionFundedWithNative(subId, before, before + msg.value);
    }

    function addConsumer(uint256 subId, address consumer) external onlyOwnerOf(subId) {
        if (isConsumer[subId][consumer]) return;
        address[] storage consumers = subscriptions[subId].consumers;
        if (consumers.length == MAX_CONSUMERS) revert TooManyConsumers();
        consumers.push(consumer);
        isConsumer[subId][consumer] = true;
        emit SubscriptionConsumerAdded(subId, consumer);
    }

    /// @notice Requests that the consumer has already made are still answered.
    function removeConsumer(uint256 subId, address consumer) external onlyOwnerOf(subId) {
        if (!isConsumer[subId][consumer]) revert InvalidConsumer(subId, consumer);
        address[] storage consumers = subscriptions[subId].consumers;
        uint256 index = 0;
        while (consumers[index] != consumer) index++;
        consumers[index] = consumers[consumers.length - 1];
        consumers.pop();
        delete isConsumer[subId][consumer];
        emit SubscriptionConsumerRemoved(subId, consumer);
    }

    function requestSubscriptionOwnerTransfer(uint256 subId, address newOwner) external onlyOwnerOf(subId) {
        subscriptions[subId].nextOwner = newOwner;
        emit SubscriptionOwnerTransferRequested(subId, msg.sender, newOwner);
    }

    function acceptSubscriptionOwnerTransfer(uint256 subId) external {
        Subscription storage subscription = existing(subId);
        if (msg.sender != subscription.nextOwner) revert MustBeRequestedOwner(subscription.nextOwner);
        emit SubscriptionOwnerTransferred(subId, subscription.owner, msg.sender);
        subscription.owner = msg.sender;
        delete subscription.nextOwner;
    }

    /// @notice Pays out the balance. Possible from the block after the subscription's last callback.
    function cancelSubscription(uint256 subId, address to) external onlyOwnerOf(subId) {
        uint256 amount = funds[subId].balance;
        if (pendingRequestExists(subId) || available(subId) < amount) revert PendingRequestExists();
        uint32 index = subscriptions[subId].index;
        uint256 moved = activeIds[activeIds.length - 1];
        activeIds[index] = moved;
        subscriptions[moved].index = index;
        activeIds.pop();
        delete subscriptions[subId];
        emit SubscriptionCanceled(subId, to, 0, amount);
        payOut(subId, to, amount);
    }

    /// @return balance In LINK, so always zero.
    function getSubscription(uint256 subId)
        external
        view
        returns (uint96 balance, uint96 nativeBalance, uint64 reqCount, address owner, address[] memory consumers)
    {
        Subscription storage found = existing(subId);
        return (0, funds[subId].balance, found.requestCount, found.owner, found.consumers);
    }

    function pendingRequestExists(uint256 subId) public view returns (bool) {
        return funds[subId].pendingRequests > 0;
    }

    /// @param maxCount Zero for all.
    function getActiveSubscriptionIds(uint256 startIndex, uint256 maxCount)
        external
        view
        returns (uint256[] memory ids)
    {
        if (startIndex >= activeIds.length) revert IndexOutOfRange();
        uint256 left = activeIds.length - startIndex;
        ids = new uint256[](maxCount == 0 || maxCount > left ? left : maxCount);
        for (uint256 i = 0; i < ids.length; i++) {
            ids[i] = activeIds[startIndex + i];
        }
    }

    function existing(uint256 subId) internal view returns (Subscription storage found) {
        found = subscriptions[subId];
        if (found.owner == address(0)) revert InvalidSubscription();
    }

    /// Spending a refund before its coins have arrived would spend another account's.
    function available(uint256 account) internal view returns (uint256) {
        Funds storage own = funds[account];
        return own.balance - (own.refundBlock == block.number ? own.refunded : 0);
    }

    /// Half of the field's range stays free for refunds, which must not fail.
    function deposit(uint256 account, uint256 amount) internal {
        if (funds[account].balance + amount > type(uint96).max / 2) revert PaymentTooLarge();
        funds[account].balance += uint96(amount);
    }

    function refund(uint256 account, uint96 amount) internal {
        Funds memory own = funds[account];
        uint96 earlier = own.refundBlock == block.number ? own.refunded : 0;
        funds[account] = Funds(own.balance + amount, earlier + amount, uint40(block.number), own.pendingRequests - 1);
    }

    /// Debits the account, and makes sure that this contract holds that many coins.
    function withdraw(uint256 account, uint256 amount) internal {
        if (amount > available(account)) revert InsufficientBalance();
        funds[account].balance -= uint96(amount);
        if (address(this).balance < amount) RANDOMNESS.claimCredit(payable(this));
    }

    function payOut(uint256 account, address to, uint256 amount) internal {
        withdraw(account, amount);
        (bool paid,) = to.call{value: amount}("");
        if (!paid) revert FailedToSendNative();
    }
}
